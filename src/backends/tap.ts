/** Lets `observe` see what one method of one object returns, until `signal` aborts. */
export function tap<Target extends object, Name extends keyof Target>(
  target: Target,
  name: Name,
  signal: AbortSignal,
  observe: (result: Target[Name] extends () => infer Result ? Result : never, argument?: string) => unknown,
): void {
  const original = target[name] as (...args: [string?]) => never;
  const value = (target[name] = ((...args: [string?]) => {
    const result = original.call(target, ...args);
    observe(result, ...args);
    return result;
  }) as never);
  signal.addEventListener('abort', () => {
    // What was there may have been another's wrapper, and not the prototype's method.
    if (target[name] === value && delete target[name] && target[name] !== original)
      target[name] = original as never;
  });
}
