import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame, Page, Request, Worker } from 'playwright/test';
import { PROBE } from './probe/source.js';
import type { Probe, Status } from './probe/types.js';
import { waitUntil, within } from './wait.js';

export const FRAME_MS = 1000 / 60;

/** A little over a second, which is the slowest that a page is expected to draw. */
export const MAX_IDLE_FRAMES = 70;

/** A frame or worker that has no GPU is left behind after this long; it may be asleep in `Atomics.wait`. */
const BYSTANDER_MS = 3000;
/** A request that is open for longer is taken for a stream or a long poll. */
const REQUEST_MS = 10_000;
/** How long the page gets to act on what has arrived. */
const QUIET_MS = 60;

/** The page can no longer be asked anything. */
export class PageFailure extends Error {
  constructor(
    readonly kind: 'crashed' | 'hung',
    message: string,
  ) {
    super(message);
  }
}

type Realm = Frame | Worker;
type Answer<Name extends keyof Probe> = Awaited<ReturnType<Probe[Name]>>;

/** Speaks to the probes in all the frames and workers of a page as if they were one. */
export interface Driver {
  readonly page: Page;
  /** Uncaught errors, oldest first. */
  readonly errors: string[];
  /** The URLs that could not be loaded. */
  readonly missing: Set<string>;
  /** How many documents the page has loaded since the driver was made. */
  loads: number;
  /** How many crashes it has been through. */
  crashes: number;
  call<Name extends keyof Probe>(name: Name, ...args: Parameters<Probe[Name]>): Promise<Answer<Name>[]>;
  /** Rejects if the page takes so long over this that it must have hung. */
  inTime<Value>(work: Promise<Value>): Promise<Value>;
  status(): Promise<Status>;
  isLoading(): boolean;
  /** Waits until the page has stopped loading and has dealt with what it loaded. */
  settle(): Promise<void>;
  /** Runs one frame. */
  step(ms?: number): Promise<Status>;
  dispose(): void;
}

/** Numbers add up, a flag holds if it holds anywhere, and lists are joined. */
function combine(statuses: Status[]): Status {
  const sum = (key: keyof Status): number => statuses.reduce((total, each) => total + Number(each[key]), 0);
  return {
    opened: sum('opened'),
    work: sum('work'),
    draws: sum('draws'),
    dead: sum('dead'),
    pending: sum('pending'),
    timers: sum('timers'),
    waits: sum('waits'),
    outageFrames: Math.max(0, ...statuses.map(({ outageFrames }) => outageFrames)),
    reached: sum('reached') > 0,
    revived: sum('revived') > 0,
    recovering: sum('recovering') > 0,
    unfinished: sum('unfinished'),
    shielded: sum('shielded') > 0,
    scheduled: sum('scheduled') > 0,
    owed: sum('owed') > 0,
    reports: statuses.flatMap(({ reports }) => reports),
  };
}

/** `timeoutMs` is how long the page may take to answer. */
export function drive(page: Page, timeoutMs: number): Driver {
  const requests = new Map<Request, number>();
  const withGpu = new WeakSet<Realm>();
  const unresponsive = new WeakSet<Realm>();
  let stirred = false;
  let crashed = false;
  let settleMs = 2 * REQUEST_MS;

  const stir = (): boolean => (stirred = true);
  const finish = (request: Request): unknown => requests.delete(request) && stir();
  const listeners = {
    request(request: Request) {
      stir();
      const isEndless = ['media', 'eventsource', 'websocket'].includes(request.resourceType());
      if (!isEndless && !request.url().includes(PROBE)) requests.set(request, Date.now());
    },
    response(response: { status(): number; url(): string }) {
      if (response.status() >= 400 && !response.url().endsWith('/favicon.ico'))
        driver.missing.add(response.url());
    },
    requestfinished: finish,
    requestfailed(request: Request) {
      if (request.failure()?.errorText !== 'net::ERR_ABORTED') driver.missing.add(request.url());
      finish(request);
    },
    worker: stir,
    frameattached: stir,
    domcontentloaded: () => driver.loads++,
    pageerror: (error: Error) => driver.errors.push(error.message),
    // A script that the browser refuses to run raises no error.
    console: (message: { text(): string }) =>
      /^(Failed to load module script|Refused to execute script)/.test(message.text()) &&
      driver.errors.push(message.text()),
    crash: () => (crashed = true),
  };
  const eachListener = (action: 'on' | 'off'): void =>
    Object.entries(listeners).forEach(([type, listener]) => page[action](type as 'load', listener as never));
  eachListener('on');

  async function ask(realm: Realm, name: keyof Probe, args: unknown[]): Promise<unknown> {
    const answer = (realm as Frame)
      .evaluate(([key, name, args]) => Reflect.get(globalThis, Symbol.for(key))?.[name](...args), [
        PROBE,
        name,
        args,
      ] as const)
      .catch((error: Error) => {
        if (crashed || /crashed/.test(error.message)) throw new PageFailure('crashed', 'The tab crashed.');
        // A frame or worker may go away at any time; the page itself may only navigate.
        if (realm === page.mainFrame() && !/context was destroyed|navigat/i.test(error.message)) throw error;
        stir();
      });
    void answer.then(
      (result) => {
        unresponsive.delete(realm);
        if ((result as Partial<Status> | undefined)?.opened) withGpu.add(realm);
      },
      () => {},
    );
    if (realm === page.mainFrame() || withGpu.has(realm)) return driver.inTime(answer);
    return within(answer, BYSTANDER_MS, () => void unresponsive.add(realm));
  }

  const driver: Driver = {
    page,
    errors: [],
    missing: new Set(),
    loads: 0,
    crashes: 0,
    async call(name, ...args) {
      // A lazy frame has no address yet, and nothing to answer with.
      const frames = page.frames().filter((frame) => frame.url());
      const answers: unknown[] = [];
      // In turn, so that messages between them always arrive at the same point.
      for (const realm of [...page.workers(), ...frames]) {
        if (!unresponsive.has(realm)) answers.push(await ask(realm, name, args));
      }
      return answers.filter((answer) => answer !== undefined) as never;
    },
    inTime: (work) =>
      within(work, timeoutMs, () => {
        const advice = 'If it is only slow, allow a longer timeout.';
        throw new PageFailure(
          'hung',
          `The page hangs: it has not answered for ${timeoutMs / 1000} s. ${advice}`,
        );
      }),
    status: async () => combine(await driver.call('status')),
    isLoading: () => [...requests.values()].some((since) => Date.now() - since < REQUEST_MS),
    async settle() {
      const isAtRest = await waitUntil(async () => {
        if (driver.isLoading()) return false;
        if (stirred) {
          stirred = false;
          await sleep(QUIET_MS);
        }
        return !(await driver.status()).pending && !stirred;
      }, settleMs);
      // A page that polls a server never comes to rest.
      if (!isAtRest) settleMs = QUIET_MS;
    },
    async step(ms = FRAME_MS) {
      const status = combine(await driver.call('step', ms));
      if (!stirred && !driver.isLoading()) return status;
      await driver.settle();
      return driver.status();
    },
    dispose: () => eachListener('off'),
  };
  return driver;
}
