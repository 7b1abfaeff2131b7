import { format } from 'prettier';
import { round } from './stats.js';

const number = (value, unit) => (unit === 'x' ? value.toFixed(value < 2 ? 3 : 1) : round(value));
const amount = (text, unit) => (unit === 'x' ? `${text}x` : `${text} ${unit}`);

/** A figure has a `value` in `unit`, and may have a target: `atMost` or `under`. */
function cellsOf({ row, error, what, value, unit, spread, atMost, under, detail = '' }) {
  if (error) return [row, error.message.split('\n')[0], '', '', '', '**failed**', ''];
  const limit = atMost ?? under;
  const isMet = value <= atMost || value < under;
  return [
    row,
    what,
    formatBriefly({ value, unit }),
    spread?.map((end) => number(end, unit)).join(' to ') ?? '',
    limit === undefined ? '' : `${under ? '<' : '≤'} ${amount(limit, unit)}`,
    limit === undefined ? '' : isMet ? 'met' : '**missed**',
    detail,
  ];
}

export const formatBriefly = ({ error, value, unit }) =>
  error ? 'failed' : amount(number(value, unit), unit);

export function formatTable(figures) {
  const head = ['Row', 'Figure', 'Result', 'Quartiles', 'Target', 'Verdict', 'From'];
  const lines = [head, head.map(() => '-'), ...figures.map(cellsOf)];
  const text = lines.map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`);
  return format(text.join('\n'), { parser: 'markdown' });
}
