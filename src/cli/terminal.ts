import { styleText } from 'node:util';
import { summarize, type Outcome, type Result } from './verdicts.js';

const COLOURS = { pass: 'green', fail: 'red', error: 'red', unknown: 'yellow', skip: 'gray' } as const;

/** A page's words must not steer the terminal. */
const plain = (text: string): string => text.replace(/\p{Cc}+/gu, ' ').slice(0, 300);

const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

const paint = (outcome: Outcome, text: string): string =>
  process.stdout.isTTY && process.stdout.hasColors() ? styleText(COLOURS[outcome], text) : text;

/** One line for each page, on stderr. On a terminal it also shows which run is under way. */
export function showProgress(
  position: string,
  page: string,
): { stage(text: string): void; end(result?: Result): void } {
  const { stderr } = process;
  const line = `[${position}] ${plain(page)}`;
  const rewrite = (text: string): unknown => stderr.write(`\r\x1b[K${text}`);
  if (!stderr.isTTY) stderr.write(`${line} ... `);
  return {
    stage: (text) =>
      void (stderr.isTTY && rewrite(`${line} ... ${text}`.slice(0, (stderr.columns || 80) - 1))),
    end(result) {
      if (stderr.isTTY) rewrite(`${line} ... `);
      stderr.write(result ? `${result.verdict} (${seconds(result.ms)})\n` : '\n');
    },
  };
}

export function formatTable(results: readonly Result[]): string {
  const pageWidth = Math.max('Page'.length, ...results.map(({ page }) => plain(page).length));
  const verdictWidth = Math.max('Verdict'.length, ...results.map(({ verdict }) => verdict.length));
  const rows = results.flatMap(({ page, verdict, outcome, reason, notes }) => [
    `${plain(page).padEnd(pageWidth)}  ${paint(outcome, verdict.padEnd(verdictWidth))}  ${plain(reason)}`,
    ...notes.map((note) => `    ${plain(note)}`),
  ]);
  const head = `${'Page'.padEnd(pageWidth)}  ${'Verdict'.padEnd(verdictWidth)}  Reason`;
  return ['', head, ...rows, '', summarize(results)].join('\n');
}
