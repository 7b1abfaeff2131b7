#!/usr/bin/env node
import { join } from 'node:path';
import { messageOf } from '../core/errors.js';
import { openLab } from './browser.js';
import { checkPage } from './check.js';
import { HELP, parseCommand, type Request } from './options.js';
import { toJson, writeReport, type Report } from './report.js';
import { serveFolder } from './server.js';
import { resolveTargets } from './targets.js';
import { formatTable, showProgress } from './terminal.js';
import { exitCodeOf } from './verdicts.js';

/** Filled in by the build. */
declare const COOPLEVEL_VERSION: string;

async function check(request: Request): Promise<number> {
  const { settings, out, json } = request;
  const targets = resolveTargets(request);
  const report: Report = { browser: '', settings, results: [], unchecked: targets.length };
  // At once, so that an earlier run's report cannot pass for this one's.
  writeReport(out, report);
  const lab = await openLab(settings);
  report.browser = lab.version;
  try {
    for (const [index, target] of targets.entries()) {
      const progress = showProgress(`${index + 1}/${targets.length}`, target.name);
      const server = target.root ? await serveFolder(target.root) : undefined;
      try {
        report.results.push(await checkPage(lab, target, server?.origin ?? '', settings, progress.stage));
      } finally {
        progress.end(report.results[index]);
        server?.close();
      }
      report.unchecked--;
      // After each page, so that a run that is cut short leaves what it has.
      writeReport(out, report);
    }
  } finally {
    await lab.close();
  }
  console.log(json ? toJson(report) : `${formatTable(report.results)}\nReport: ${join(out, 'report.html')}`);
  return exitCodeOf(report.results);
}

// Playwright would only close the browser, and the next page would open another.
for (const signal of ['SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(2));

try {
  const command = parseCommand(process.argv.slice(2));
  if (typeof command === 'string') console.log(command === 'help' ? HELP : COOPLEVEL_VERSION);
  else process.exitCode = await check(command);
} catch (error) {
  console.error(`cooplevel: ${messageOf(error)}`);
  process.exitCode = 2;
}
