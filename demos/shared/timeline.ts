import {
  codeName,
  D3D_OK,
  D3DERR_DEVICENOTRESET,
  failed,
  type Device,
  type RecoveryReport,
  type Resource,
} from 'cooplevel';
import type { ManagedReport } from 'cooplevel/managed';
import { element, type Tone } from './dom.js';

type Report = RecoveryReport & Partial<ManagedReport>;

export interface Timeline {
  /** Shows the current code, and logs it if it is new. Cheap enough to call on each frame. */
  code(code: number): void;
  /** Logs a line of text. */
  note(text: string, tone?: Tone, detail?: string): void;
  /** Logs how an outage ended. */
  report(report: Report): void;
  /** Logs a device's levels, resources and reports from now on. */
  follow(
    device: Pick<Device, 'addEventListener' | 'testCooperativeLevel'>,
    registered?: readonly Resource[],
  ): void;
}

const MAX_ROWS = 120;

export const hex = (code: number): string => `0x${code.toString(16).toUpperCase().padStart(8, '0')}`;

const duration = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(ms < 100_000 ? 2 : 0)} s`;

export function toneOf(code: number): Tone {
  if (code === D3D_OK) return 'ok';
  if (code === D3DERR_DEVICENOTRESET) return 'warn';
  return failed(code) ? 'bad' : 'info';
}

/** Adds the current code, a chip for each resource, and a log whose clock starts again at each loss. */
export function showTimeline(container: Element): Timeline {
  const level = element('div', { class: 'level' }, 'Starting');
  const chips = element('ul', { class: 'chips', 'aria-label': 'Resources' });
  const log = element('ol', { class: 'log', 'aria-label': 'Timeline', tabindex: '0' });
  const resources = new Map<string, HTMLElement>();
  let current: number | undefined;
  let origin = performance.now();
  container.append(level, chips, log);

  function addRow(text: string, tone?: Tone, detail = '', kind?: 'code'): void {
    const cells = [`+${duration(performance.now() - origin)}`, text, detail];
    const row = element(
      'li',
      { class: kind, 'data-tone': tone },
      ...cells.map((c) => element('span', {}, c)),
    );
    row.firstChild!.after(element('i'));
    log.append(row);
    if (log.children.length > MAX_ROWS) log.firstChild!.remove();
    log.scrollTop = log.scrollHeight;
  }

  function code(next: number): void {
    if (next === current) return;
    if (current !== undefined && !failed(current) && failed(next)) origin = performance.now();
    current = next;
    level.dataset.tone = toneOf(next);
    level.replaceChildren(element('strong', {}, codeName(next)), hex(next));
    addRow(codeName(next), toneOf(next), '', 'code');
  }

  function mark(name: string, tone: Tone): void {
    if (!resources.has(name)) resources.set(name, chips.appendChild(element('li', {}, name)));
    resources.get(name)!.dataset.tone = tone;
  }

  function report({ downMs, generation, failure, notRestored = [] }: Report): void {
    for (const { name, reason } of notRestored) addRow(`${name}: ${reason}`, 'warn');
    if (failure) addRow(failure.message, 'bad');
    else addRow(`back after ${duration(downMs)}`, 'ok', `device ${generation}`);
  }

  return {
    code,
    report,
    note: (text, tone, detail) => addRow(text, tone, detail),
    follow(device, registered = []) {
      for (const { name, isLost } of registered) mark(name, isLost ? 'warn' : 'ok');
      code(device.testCooperativeLevel());
      device.addEventListener('levelchange', ({ detail }) => code(detail.level));
      device.addEventListener('lost', ({ detail }) => {
        if (detail.cause !== 'exclusive') resources.forEach((chip) => (chip.dataset.tone = 'bad'));
      });
      device.addEventListener('progress', ({ detail: { name, done, total } }) => {
        // A resize rebuilds some resources too, which is not worth a row.
        if (current !== D3D_OK || resources.get(name)?.dataset.tone !== 'ok')
          addRow(name, undefined, `${done}/${total}`);
        mark(name, 'ok');
      });
      device.addEventListener('restored', ({ detail }) => report(detail));
      device.addEventListener('failed', ({ detail }) => report(detail));
    },
  };
}
