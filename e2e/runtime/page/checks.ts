// Kept from the start, because some cases count the page's timers.
const { setTimeout } = globalThis;

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function assert(condition, message) {
  if (!condition) throw new Error(`Not true: ${message}`);
}

export function equal(actual, expected, what) {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`${what}: expected ${wanted}, got ${got}`);
}

/** Checks that `action` throws or rejects with an error of that name whose message matches. */
export async function refuses(action, name, pattern) {
  try {
    await action();
  } catch (error) {
    return assert(
      error.name === name && pattern.test(error.message),
      `"${error}" is a ${name} like ${pattern}`,
    );
  }
  throw new Error(`Expected a ${name} like ${pattern}, but nothing was thrown`);
}

export async function until(condition, ms = 15_000) {
  const end = performance.now() + ms;
  while (!condition()) {
    if (performance.now() > end) throw new Error(`Timed out waiting for ${condition}`);
    await sleep(4);
  }
}

export function gate() {
  let open;
  const passed = new Promise((resolve) => (open = resolve));
  return { passed, open };
}

/** Gives `target` an own property for as long as the case runs, or until the returned function is called. */
export function override(context, target, name, value) {
  const before = Object.getOwnPropertyDescriptor(target, name);
  Object.defineProperty(target, name, { value, configurable: true, writable: true });
  const undo = () => (before ? Object.defineProperty(target, name, before) : delete target[name]);
  context.defer(undo);
  return undo;
}
