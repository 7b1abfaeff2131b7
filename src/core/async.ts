export interface Deferred<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

export function deferred<Value>(): Deferred<Value> {
  const result = {} as Deferred<Value>;
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

export const pause = (ms: number): Promise<void> => new Promise((wake) => setTimeout(wake, ms));

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/**
 * Runs `callback` in a later task, unless the port is closed first. A hidden tab throttles a timer to one a
 * second, but not a message.
 */
export function nextTask(callback: () => void): MessagePort {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(0);
  return port1;
}

/** A group of timers that end together. */
export interface Timers {
  after(ms: number, callback: () => unknown): void;
  /** With `runNow`, the callbacks run early instead of never. */
  clear(runNow?: boolean): void;
}

export function createTimers(): Timers {
  const pending = new Set<(run?: boolean) => void>();
  return {
    after(ms, callback) {
      const end = (run?: boolean): void => {
        clearTimeout(id);
        pending.delete(end);
        if (run) callback();
      };
      const id = setTimeout(() => end(true), ms);
      pending.add(end);
    },
    clear: (runNow) => pending.forEach((end) => end(runNow)),
  };
}
