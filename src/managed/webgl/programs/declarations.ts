/* The last resort for a program that is linked while no context at all can be had: reading its source. */
import type { Active, Reflection } from './reflection.js';
import { VALUE_TYPES } from './types.js';

/** Follows the plain conditions, and keeps both branches of the rest. Puts in macros and constants that are numbers. */
function preprocess(source: string): string {
  const macros = new Map([['GL_ES', '1']]);
  const conditions: (boolean | undefined)[] = [];
  let code = '';
  for (const line of source.replace(/\/\*[^]*?\*\/|\/\/.*/g, ' ').split('\n')) {
    const [, directive, rest = ''] = /^\s*#\s*(\w+)\s*(.*?)\s*$/.exec(line) ?? [];
    const isSkipped = conditions.includes(false);
    const [, name = '', value = ''] = /^(\w*)\s*(.*)/.exec(rest)!;
    if (directive === 'ifdef' || directive === 'ifndef')
      conditions.push(macros.has(name) === (directive === 'ifdef'));
    else if (directive === 'if') conditions.push(undefined);
    else if (directive === 'elif' || directive === 'else')
      conditions.push(conditions.pop() ? false : undefined);
    else if (directive === 'endif') conditions.pop();
    else if (directive === 'define' && !isSkipped) macros.set(name, value);
    else if (!directive && !isSkipped) code += line + '\n';
  }
  for (const [, name, value] of code.matchAll(/\bconst\b[\w\s]*\s(\w+)\s*=\s*(\d+)/g))
    macros.set(name!, value!);
  return code
    .replace(/\[\s*(\w+)\s*\]/g, (_, size: string) => `[${macros.get(size) ?? size}]`)
    .replace(/\b(lowp|mediump|highp)\b/g, '');
}

/** What a declaration such as `Light a, b[2]` makes active. */
function expand(declaration: string, code: string, prefix = ''): Active[] {
  const [, typeName, sharedSize = '', names = ''] = /^\s*(\w+)\s*(\[\d+\])?([^]*)/.exec(declaration) ?? [];
  const type = VALUE_TYPES.find(({ name }) => name === typeName)?.code;
  const fields = new RegExp(`struct\\s+${typeName}\\s*{([^}]*)}`).exec(code)?.[1]?.split(';') ?? [];
  return names.split(',').flatMap((declarator) => {
    const [, name, length] = /(\w+)\s*(?:\[(\d+)\])?/.exec(declarator + sharedSize) ?? [];
    const size = +(length ?? 1);
    // A name that is only declared is not active.
    if (!name || code.split(new RegExp(`\\b${name}\\b`)).length < 3) return [];
    if (type) return { name: prefix + name + (length ? '[0]' : ''), size, type, location: 0 };
    return Array.from({ length: size }, (_, index) =>
      fields.flatMap((field) => expand(field, code, `${prefix}${name}${length ? `[${index}]` : ''}.`)),
    ).flat();
  });
}

const slotsOf = ({ type }: Active): number =>
  VALUE_TYPES.find(({ code }) => code === type)!.form.columns || 1;

/** It may list more than a compiler would, and chooses the attribute locations that are left open. */
export function guessReflection(
  vertex: string,
  fragment: string,
  bound: ReadonlyMap<string, number>,
): Reflection {
  const stages = [vertex, fragment].map(preprocess);
  const code = stages.join('\n');
  const uniforms = stages.flatMap((stage) =>
    [...stage.matchAll(/\buniform\s([^;{]+);/g)].flatMap(([, declaration]) => expand(declaration!, stage)),
  );
  const inputs = [
    ...stages[0]!.matchAll(/(?<=^|[;}])\s*(?:layout\s*\(\D*(\d+)\s*\)\s*)?(?:attribute|in)\s([^;]+)/g),
  ].flatMap(([, fixed, declaration]) =>
    expand(declaration!, stages[0]!).map((input) => ({
      ...input,
      location: +(fixed ?? bound.get(input.name) ?? -1),
    })),
  );
  const attributes = [...new Map(inputs.map((input) => [input.name, input])).values()];
  for (const input of attributes) {
    const overlaps = (start: number): boolean =>
      attributes.some(
        (other) =>
          other.location >= 0 &&
          other.location < start + slotsOf(input) &&
          start < other.location + slotsOf(other),
      );
    for (let start = 0; input.location < 0; start++) if (!overlaps(start)) input.location = start;
  }
  return {
    isLinked: true,
    uniforms: [...new Map(uniforms.map((uniform) => [uniform.name, uniform])).values()],
    attributes,
    blocks: [...new Set([...code.matchAll(/\buniform\s+(\w+)\s*{/g)].map(([, name]) => name!))],
  };
}
