// eslint-disable-next-line @typescript-eslint/no-explicit-any -- one wrapper stands in for many signatures
export type Method = (this: any, ...args: any[]) => any;

function disguise(wrapper: Method, original: Method): Method {
  return Object.defineProperties(wrapper, {
    name: { value: original.name },
    length: { value: original.length },
  });
}

/** Replaces a method, if the browser has it, with one of the same name, length and attributes. */
export function patchMethod(
  owner: object | undefined,
  name: string,
  wrap: (original: Method) => Method,
): void {
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, name);
  if (typeof descriptor?.value !== 'function') return;
  const original = descriptor.value as Method;
  Object.defineProperty(owner, name, { ...descriptor, value: disguise(wrap(original), original) });
}

/** The same for the getter or the setter of an attribute. */
export function patchAccessor(
  owner: object | undefined,
  name: string,
  part: 'get' | 'set',
  wrap: (original: Method) => Method,
): void {
  const descriptor = owner && Object.getOwnPropertyDescriptor(owner, name);
  const original = descriptor?.[part];
  if (original)
    Object.defineProperty(owner, name, { ...descriptor, [part]: disguise(wrap(original), original) });
}

/**
 * Passes on just `count` arguments, with no array. Keep a hot wrapper around this small: only when the engine inlines
 * it into the app's code does it know `original`, and call it by the browser's fast route.
 */
export function callWith(
  original: Method,
  self: unknown,
  count: number,
  a: unknown,
  b: unknown,
  c: unknown,
  d: unknown,
  e: unknown,
): void {
  if (count === 1) original.call(self, a);
  else if (count === 2) original.call(self, a, b);
  else if (count === 3) original.call(self, a, b, c);
  else if (count === 4) original.call(self, a, b, c, d);
  else original.call(self, a, b, c, d, e);
}
