import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { typeScriptBlocks } from './markdown.test-support.js';
import { createProgram } from './program.test-support.js';

function typeErrorsOf(blocks) {
  const fileOf = ({ path, line, extension }) => resolve(`${path}.${line}.${extension}`);
  const files = new Map(blocks.map((block) => [fileOf(block), block.code]));
  // The settings of an app that is built with a bundler.
  const options = {
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
    jsx: ts.JsxEmit.ReactJSX,
  };
  const program = createProgram([...files.keys()], options, files);
  return blocks.flatMap((block) => {
    const file = program.getSourceFile(fileOf(block));
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      (error) => {
        const line = block.line + 1 + file.getLineAndCharacterOfPosition(error.start).line;
        return `${block.path}:${line}: ${ts.flattenDiagnosticMessageText(error.messageText, ' ')}`;
      },
    );
  });
}

test('each TypeScript block of the README and the docs type-checks as a module of its own', () => {
  const blocks = globSync(['README.md', 'docs/**/*.md']).flatMap(typeScriptBlocks);
  expect(blocks.length).toBeGreaterThan(0);
  const wrong = { path: 'wrong.md', line: 7, extension: 'ts', code: "import { absent } from 'cooplevel';" };
  expect(typeErrorsOf([...blocks, wrong])).toEqual([expect.stringMatching(/^wrong\.md:8: .*absent/)]);
});
