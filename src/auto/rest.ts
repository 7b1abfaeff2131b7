/** A canvas that has not been given a new picture for this long is worth a copy. */
const REST_MS = 250;

interface Context {
  readonly canvas: object;
}

/** Gives a function to call for each new picture. `copy` runs once no more come, if the canvas is on show. */
export function atRest<Kind extends Context>(copy: (context: Kind) => unknown): (context: Kind) => void {
  const changedAt = new WeakMap<Kind, number>();

  function look(context: Kind): void {
    const wait = changedAt.get(context)! + REST_MS - performance.now();
    if (wait > 0) return void setTimeout(look, wait, context);
    changedAt.delete(context);
    // One that is not in the document was most likely made to capture a frame.
    if ((context.canvas as Partial<Node>).isConnected) copy(context);
  }

  return (context) => {
    if (!changedAt.has(context)) setTimeout(look, REST_MS, context);
    changedAt.set(context, performance.now());
  };
}
