import { aString, type Rule } from '../core/validate.js';

export const resourceRules: Record<string, Rule> = { name: aString, dependsOn: ['an array', Array.isArray] };

export const aResource: Rule = [
  'a resource, since a plain twgl or WebGL object dies with the context',
  (value) => 'isLost' in Object(value),
];

export const anOffset: Rule = [
  'a whole number of bytes',
  (value) => Number.isInteger(value) && (value as number) >= 0,
];
