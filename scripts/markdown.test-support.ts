import { readFileSync } from 'node:fs';

/** The TypeScript blocks of a Markdown file, each with the line of its opening fence. */
export function typeScriptBlocks(path) {
  const text = readFileSync(path, 'utf8');
  return [...text.matchAll(/^( *)```(tsx?|typescript)\b.*\n([^]*?)^\1```/gm)].map((match) => ({
    path,
    line: text.slice(0, match.index).split('\n').length,
    extension: match[2] === 'tsx' ? 'tsx' : 'ts',
    code: match[3],
  }));
}
