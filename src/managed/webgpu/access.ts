/** Whether a shader may write to what is bound at a group and binding. */
export type WriteTest = (group: number, binding: number) => boolean;

function withoutComments(code: string): string {
  let depth = 0;
  // Block comments nest, and a line comment inside one is no comment.
  let isLine = false;
  return code.replace(/\/\/|\/\*|\*\/|[\n\r]|[^/*\n\r]+|./gs, (token) => {
    const wasComment = depth > 0 || isLine;
    if (/^[\n\r]/.test(token)) isLine = false;
    else if (isLine) return '';
    else if (token === '/*') depth++;
    else if (token === '*/' && depth) depth--;
    else if (token === '//' && !depth) isLine = true;
    return wasComment || depth || isLine ? ' ' : token;
  });
}

/** Not a number if it is an expression, which then may be any. */
const attribute = (declaration: string, name: string): number =>
  Number(new RegExp(`@\\s*${name}\\s*\\(\\s*(\\w+?)[iu]?\\s*,?\\s*\\)`).exec(declaration)?.[1]);

/** Reads WGSL for the layout `'auto'`, which does not tell. In doubt, a binding is written. */
export function writesOf(source: string): WriteTest {
  const code = withoutComments(source).replace(/arrayLength\s*\(\s*&/g, '(');
  const written: number[][] = [];
  for (const declaration of code.split(/[;{}]/)) {
    const match = /@\s*binding.*\bvar\b\s*(<[^>]*>)?\s*([^\s:]+)\s*:\s*(.*)/s.exec(declaration);
    if (!match) continue;
    const [, space, name, type] = match;
    // An assignment starts a statement with the name, and any other write needs its address.
    const isAssigned = (): boolean =>
      new RegExp(`([;{}&]|\\bfor)[\\s(]*${name!.replace(/\W/g, '.')}(?!\\w)`).test(code);
    const isWritten = space
      ? space.includes('write') && isAssigned()
      : !/^(sampler|texture_(?!storage))|,\s*read\s*,?\s*>/.test(type!);
    if (isWritten) written.push([attribute(declaration, 'group'), attribute(declaration, 'binding')]);
  }
  return (...place) => written.some((found) => found.every((index, i) => isNaN(index) || index === place[i]));
}
