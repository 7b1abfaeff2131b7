import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError, type Settings } from './options.js';
import { exitCodeOf, summarize, type Outcome, type Result } from './verdicts.js';

export interface Report {
  browser: string;
  settings: Settings;
  results: Result[];
  /** How many pages have no result, since the run is not over or was cut short. */
  unchecked: number;
}

const STYLE = `
  :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; --line: #8884; }
  body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
  h1 { margin: 0; font-size: 1.5rem; } h2 { margin: 0; font-size: 1.05rem; }
  p, ul { margin: 0.3rem 0; } a { color: inherit; } small, figcaption, li { opacity: 0.75; }
  table { border-collapse: collapse; margin: 1rem 0; width: 100%; }
  th, td { padding: 0.3rem 0.8rem 0.3rem 0; border-bottom: 1px solid var(--line); text-align: left; }
  section { margin: 1rem 0; padding: 1rem; border: 1px solid var(--line); border-radius: 8px; }
  b { padding: 0.1rem 0.55rem; border-radius: 1rem; background: #667; color: white; font-size: 0.85rem; white-space: nowrap; }
  .pass { background: #17753a; } .fail, .error { background: #bb2430; } .unknown { background: #8f6200; }
  .pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: 0.8rem; }
  figure { margin: 0.5rem 0 0; } pre { overflow: auto; } summary { cursor: pointer; }
  img { display: block; width: 100%; background: repeating-conic-gradient(#8883 0 25%, #0000 0 50%) 0 0 / 16px 16px; }`;

const ORDER: Outcome[] = ['fail', 'error', 'unknown', 'pass', 'skip'];

const escape = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const badge = ({ outcome, verdict }: Result): string => `<b class="${outcome}">${verdict}</b>`;

function section(result: Result, index: number): string {
  const figures = Object.entries(result.images).map(
    ([caption, png]) =>
      `<figure><img alt="${caption}" src="data:image/png;base64,${png.toString('base64')}"><figcaption>${caption}</figcaption></figure>`,
  );
  const recoveries = `<details><summary>Recovery report</summary><pre>${escape(JSON.stringify(result.crashes, null, 2))}</pre></details>`;
  return `<section id="page-${index}">
    <h2>${badge(result)} ${escape(result.page)}</h2>
    <p>${escape(result.reason)}</p>
    <ul>${result.notes.map((note) => `<li>${escape(note)}</li>`).join('')}</ul>
    <div class="pictures">${figures.join('')}</div>
    ${result.crashes.some(({ reports }) => reports.length) ? recoveries : ''}
  </section>`;
}

function toHtml({ browser, settings: { auto, crashes, frames, seed }, results, unchecked }: Report): string {
  const sorted = results.toSorted((a, b) => ORDER.indexOf(a.outcome) - ORDER.indexOf(b.outcome));
  const rows = sorted.map(
    (result, index) =>
      `<tr><td><a href="#page-${index}">${escape(result.page)}</a><td>${badge(result)}<td>${escape(result.reason)}`,
  );
  const method = `Chromium ${browser} · crashes: ${crashes} · frames: ${frames} · seed: ${seed}${auto ? ' · with cooplevel/auto' : ''}`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>cooplevel check</title>
<style>${STYLE}</style>
<h1>${summarize(results)}${unchecked ? `; ${unchecked} more not checked` : ''}</h1>
<small>cooplevel check · ${escape(method)}</small>
${rows.length > 1 ? `<table><tr><th>Page<th>Verdict<th>Reason${rows.join('\n')}</table>` : ''}
${sorted.map(section).join('\n')}
</html>`;
}

export function toJson(report: Report): string {
  const whole = { exitCode: report.unchecked ? 2 : exitCodeOf(report.results), ...report };
  return JSON.stringify(whole, (key, value: unknown) => (key === 'images' ? undefined : value), 2);
}

export function writeReport(folder: string, report: Report): void {
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'report.json'), `${toJson(report)}\n`);
    writeFileSync(join(folder, 'report.html'), toHtml(report));
  } catch (error) {
    throw new CommandError(`The report cannot be written (${(error as Error).message}). Give another --out.`);
  }
}
