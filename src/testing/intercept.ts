type Method = (...args: never[]) => unknown;

/**
 * Puts `replacement` in front of a method until the returned function is called.
 * Interceptions of one method can end in any order.
 */
export function intercept<Name extends string, Target extends Record<Name, Method>>(
  target: Target,
  name: Name,
  replacement: (proceed: () => ReturnType<Target[Name]>) => ReturnType<Target[Name]>,
): () => void {
  const original = target[name];
  let active = true;
  const wrapper = (...args: never[]): unknown => {
    const proceed = (): ReturnType<Target[Name]> => Reflect.apply(original, target, args);
    return active ? replacement(proceed) : proceed();
  };
  target[name] = wrapper as Target[Name];
  return () => {
    active = false;
    if (target[name] === wrapper) target[name] = original;
  };
}
