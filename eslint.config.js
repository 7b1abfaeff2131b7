import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** What each folder of src/ may import. The table has no cycle, so neither have the folders. */
const layers = {
  core: [],
  display: ['core'],
  backends: ['core', 'display'],
  dialects: ['core'],
  worker: ['core', 'display', 'backends'],
  twgl: ['core'],
  overlay: ['core', 'display'],
  testing: ['core'],
  managed: ['core', 'backends'],
  auto: ['core', 'managed'],
  playwright: ['core'],
  cli: ['core', 'playwright'],
};

const tests = ['**/*.test.ts', '**/*.test-support.ts'];

const layerRules = Object.entries(layers).map(([folder, allowed]) => {
  const banned = Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other));
  const pattern = {
    regex: `^((\\.\\./)+(${banned.join('|')})/|cooplevel)`,
    message: `src/${folder} may import from: ${allowed.join(', ') || 'itself alone'}.`,
  };
  return {
    files: [`src/${folder}/**`],
    ignores: tests,
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

export default defineConfig(
  { ignores: ['dist', 'site', 'test-results', 'cooplevel-report'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.browser, ...globals.node } } },
  {
    files: ['src/**/*.ts', 'demos/**/*.ts'],
    ignores: tests,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['src/core/**'],
    ignores: tests,
    rules: { 'no-restricted-globals': ['error', 'document', 'window', 'navigator', 'screen'] },
  },
  layerRules,
);
