import { openLab } from './lab.js';
import { formatTable } from './table.js';
import { rows as callRows } from './rows/calls.js';
import { rows as frameRows } from './rows/frames.js';
import { rows as memoryRows } from './rows/memory.js';
import { rows as recoveryRows } from './rows/recovery.js';

const rows = [...callRows, ...frameRows, ...memoryRows, ...recoveryRows];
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
  try {
    for (const figure of await lab.measure(row)) results.push({ row: row.name, ...figure });
  } catch (error) {
    console.error(error);
    results.push({ row: row.name, error });
    // A missed target is a result. A row that gives no figure is a fault.
    process.exitCode = 1;
  }
  console.error(`${row.name}: ${Math.round((Date.now() - started) / 1000)} s`);
}
await lab.close();
console.log(`\n${lab.describe()}\n\n${await formatTable(results)}`);
