import { openLab } from './lab.js';
import { formatBriefly, formatTable } from './table.js';
import { rows as callRows } from './rows/calls.js';
import { rows as frameRows } from './rows/frames.js';
import { rows as memoryRows } from './rows/memory.js';
import { rows as recoveryRows } from './rows/recovery.js';
import { rows as sizeRows } from './rows/size.js';

const rows = [...sizeRows, ...callRows, ...frameRows, ...memoryRows, ...recoveryRows];
const filters = process.argv.slice(2);
const unknown = filters.find((filter) => !rows.some(({ name }) => name.includes(filter)));
if (unknown !== undefined) {
  const names = rows.map(({ name }) => `  ${name}`).join('\n');
  console.error(`No row is named like "${unknown}". Give parts of these names, or none for all:\n${names}`);
  process.exit(2);
}

const lab = await openLab();
const results = [];
for (const row of rows) {
  if (filters.length && !filters.some((filter) => row.name.includes(filter))) continue;
  const started = Date.now();
  const figures = await lab.measure(row).catch((error) => {
    console.error(error);
    // A missed target is a result. A row that gives no figure is a fault.
    process.exitCode = 1;
    return [{ error }];
  });
  results.push(...figures.map((figure) => ({ row: row.name, ...figure })));
  const seconds = Math.round((Date.now() - started) / 1000);
  console.error(`${row.name} (${seconds} s): ${figures.map(formatBriefly).join(', ')}`);
}
await lab.close();
console.log(`\n${lab.describe()}\n\n${await formatTable(results)}`);
