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

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

/** Runs `callback` in a later task. A hidden tab throttles a timer to one a second, but not a message. */
export function nextTask(callback: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(0);
}

/** A group of timers that end together. */
export interface Timers {
  after(ms: number, callback: () => void): void;
  clear(): void;
}

export function createTimers(): Timers {
  const pending = new Set<ReturnType<typeof setTimeout>>();
  return {
    after(ms, callback) {
      const id = setTimeout(() => {
        pending.delete(id);
        callback();
      }, ms);
      pending.add(id);
    },
    clear() {
      pending.forEach((id) => clearTimeout(id));
      pending.clear();
    },
  };
}
