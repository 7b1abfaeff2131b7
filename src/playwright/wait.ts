import { setTimeout as sleep } from 'node:timers/promises';

/** Asks again and again. Gives false if the time ran out first. */
export async function waitUntil(test: () => boolean | Promise<boolean>, ms: number): Promise<boolean> {
  const deadline = Date.now() + ms;
  while (!(await test())) {
    if (Date.now() > deadline) return false;
    await sleep(10);
  }
  return true;
}

/** Settles as `promise` does, or as `late` does if that takes longer than `ms`. */
export async function within<Value>(promise: Promise<Value>, ms: number, late: () => Value): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((resolve) => (timer = setTimeout(resolve, ms))).then(late);
  try {
    return await Promise.race([promise, timeout]);
  } finally {
    clearTimeout(timer);
  }
}
