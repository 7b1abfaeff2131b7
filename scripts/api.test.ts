import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createProgram, entries } from './program.test-support.js';

const OUT = resolve('declarations');

function emitDeclarations() {
  const files = new Map();
  const options = { noEmit: false, declaration: true, emitDeclarationOnly: true, removeComments: true };
  const roots = entries.map(({ folder }) => resolve(folder, 'index.ts'));
  createProgram(roots, { ...options, rootDir: resolve('.'), outDir: OUT }).emit(undefined, (path, text) =>
    files.set(resolve(path), text),
  );
  return files;
}

/** Every export of every entry, and after them the types that they mention but no entry exports. */
function describeApi() {
  const files = emitDeclarations();
  const indexOf = ({ folder }) => resolve(OUT, folder, 'index.d.ts');
  const program = createProgram(entries.map(indexOf), {}, files);
  const checker = program.getTypeChecker();
  const original = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const statementsOf = (symbol) =>
    (symbol.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => !ts.isModuleDeclaration(node))
      .filter(
        (node) => node.parent && ts.isSourceFile(node.parent) && files.has(resolve(node.parent.fileName)),
      );

  const exported = new Set();
  const mentioned = new Set();
  function noteMentions(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) mentioned.add(original(symbol));
    node.forEachChild(noteMentions);
  }
  function print(node) {
    noteMentions(node);
    return node.getText().replace(/^(export )?(declare )?/, '');
  }

  const sections = entries.map((entry) => {
    const file = program.getSourceFile(indexOf(entry));
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
    const lines = symbols
      .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
      .flatMap((symbol) => {
        exported.add(original(symbol));
        const alias = symbol.name === original(symbol).name ? [] : [`// exported as ${symbol.name}`];
        return [...alias, ...statementsOf(original(symbol)).map(print)];
      });
    return [`// ${entry.name}\n`, ...lines, ...file.statements.filter(ts.isModuleDeclaration).map(print)];
  });
  // Printing one adds those that it mentions to the set that is being walked.
  const reachable = [];
  for (const symbol of mentioned)
    if (!exported.has(symbol)) reachable.push(...statementsOf(symbol).map(print));
  return [
    ['// The public API of every entry. `npm test` checks this file, and `npm run api` updates it.'],
    ...sections,
    ['// Not exported, but part of the types above\n', ...reachable.sort()],
  ]
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}

test('the public API is the one in docs/api.txt (if the change is meant, run `npm run api`)', async () => {
  await expect(describeApi()).toMatchFileSnapshot('../docs/api.txt');
});
