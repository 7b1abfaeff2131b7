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
 * Gives a function that takes the receiver first. A call site that only ever sees one of these reaches the browser by
 * its fast route, if it passes no surplus argument. `original.call` does so only where the wrapper has been inlined.
 */
export const uncurry = (original: Method): Method => Function.prototype.call.bind(original) as Method;
