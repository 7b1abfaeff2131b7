import { InvalidCallError, NotAvailableError } from './errors.js';

/** What a value must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

export const aBoolean: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const aString: Rule = ['a string', (value) => typeof value === 'string'];
export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];
export const aPositiveNumber: Rule = ['a number above 0', (value) => typeof value === 'number' && value > 0];
export const anObject: Rule = [
  'an object',
  (value) => !!value && typeof value === 'object' && !Array.isArray(value),
];
export const aStringList: Rule = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every(aString[1]),
];

export function ensure(condition: unknown, message: string): asserts condition {
  if (!condition) throw new InvalidCallError(message);
}

export function check(label: string, value: unknown, [expected, test]: Rule): void {
  if (!test(value)) throw new InvalidCallError(`${label} must be ${expected}.`);
}

/** Takes the required features, limits or extensions that a GPU does not have. */
export function ensureNoneMissing(missing: readonly string[]): void {
  if (missing.length)
    throw new NotAvailableError(
      `The GPU lacks ${missing.join(', ')}. Make that optional, or use another GPU.`,
    );
}

/** Every option may be left out. An unknown one is refused, since it is most likely a typing slip. */
export function checkOptions(options: unknown, rules: Record<string, Rule>): void {
  check('The options', options, anObject);
  for (const [key, value] of Object.entries(options as object)) {
    ensure(Object.hasOwn(rules, key), `Unknown option "${key}". Use ${Object.keys(rules).join(', ')}.`);
    if (value !== undefined) check(`Option "${key}"`, value, rules[key]!);
  }
}
