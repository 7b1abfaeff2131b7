import { parseArgs } from 'node:util';

/** The command cannot start or go on. Its message is all that the user needs. */
export class CommandError extends Error {}

export interface Settings {
  auto: boolean;
  crashes: number;
  frames: number;
  inject: string[];
  offline: boolean;
  seed: number;
  timeoutMs: number;
  /** The share of pixels that may differ, from 0 to 1. */
  tolerance: number;
  viewport: { width: number; height: number };
}

export interface Request {
  targets: string[];
  root: string | undefined;
  out: string;
  json: boolean;
  settings: Settings;
}

export const HELP = `Usage: cooplevel check [options] <url | file | folder>...

Does my page survive a GPU crash? Each page runs twice on a stepped clock with seeded
randomness, once undisturbed and once through a crash, and its canvases are compared.
A folder stands for every .html file in and below it.

Options:
  --auto             Add cooplevel/auto to the page, its frames and its workers
  --crashes <n>      How many crashes in a row (default 1)
  --frames <n>       Frames before the first crash, and after each (default 20)
  --inject <file>    Run this script before the page's own; may be repeated
  --root <folder>    Serve files from here, for pages that load ../ paths
                     (default: the folder given, or the file's own)
  --offline          Block requests to anything but localhost, 127.0.0.1 and ::1
  --viewport <WxH>   The size of the window (default 800x600)
  --seed <n>         The seed of the page's random numbers (default 1)
  --tolerance <n>    The percentage of pixels that may differ (default 0)
  --timeout <s>      How long a page may take to answer, or to recover (default 15)
  --out <folder>     Where report.html and report.json go (default cooplevel-report)
  --json             Print the JSON report instead of the table
  -h, --help         Show this text
  -v, --version      Show the version

Exit codes:
  0  Every page survived
  1  A page did not survive
  2  A page or the command could not be run
  3  A page could not be judged: it draws nothing, is not repeatable, or the crash missed it

COOPLEVEL_CHROMIUM names the browser. The default is an installed Chromium or Chrome,
or else Playwright's own.`;

const OPTIONS = {
  auto: { type: 'boolean', default: false },
  crashes: { type: 'string', default: '1' },
  frames: { type: 'string', default: '20' },
  inject: { type: 'string', multiple: true },
  root: { type: 'string' },
  offline: { type: 'boolean', default: false },
  viewport: { type: 'string', default: '800x600' },
  seed: { type: 'string', default: '1' },
  tolerance: { type: 'string', default: '0' },
  timeout: { type: 'string', default: '15' },
  out: { type: 'string', default: 'cooplevel-report' },
  json: { type: 'boolean', default: false },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const misuse = (message: string): CommandError => new CommandError(`${message} See cooplevel --help.`);

function split(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse(`${(error as Error).message.split(/\.\s/)[0]}.`);
  }
}

export function parseCommand(args: string[]): Request | 'help' | 'version' {
  const { values, positionals } = split(args);
  const [command, ...targets] = positionals;
  if (values.version) return 'version';
  if (values.help || command === 'help') return 'help';
  if (command !== 'check')
    throw misuse(command ? `Unknown command "${command}". Try "check".` : 'Give a command: check.');
  if (!targets.length) throw misuse('Give a URL, a file or a folder to check.');

  function number(
    name: 'crashes' | 'frames' | 'seed' | 'tolerance' | 'timeout',
    least: number,
    most: number,
  ): number {
    const isWhole = name !== 'tolerance' && name !== 'timeout';
    const value = (isWhole ? /^\d+$/ : /^\d*\.?\d+$/).test(values[name]) ? Number(values[name]) : NaN;
    if (value >= least && value <= most) return value;
    throw misuse(
      `--${name} must be a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}, not "${values[name]}".`,
    );
  }
  const [, width, height] = /^([1-9]\d{0,3})x([1-9]\d{0,3})$/.exec(values.viewport) ?? [];
  if (!width) throw misuse(`--viewport must look like 800x600, not "${values.viewport}".`);

  const { auto, offline, inject = [], root, out, json } = values;
  const settings: Settings = {
    auto,
    offline,
    inject,
    crashes: number('crashes', 1, 100),
    frames: number('frames', 2, 100_000),
    seed: number('seed', 0, 2 ** 32 - 1),
    timeoutMs: number('timeout', 1, 3600) * 1000,
    tolerance: number('tolerance', 0, 50) / 100,
    viewport: { width: Number(width), height: Number(height) },
  };
  return { targets, root, out, json, settings };
}
