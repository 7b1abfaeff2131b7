/*
 * The picture that every device draws, worked out without a GPU. A step gives each texel three times its right
 * neighbour plus a feed, modulo 256. That can be undone, so one wrong bit keeps every later picture wrong.
 */
export const SIDE = 16;

export const noise = (random, side = SIDE) =>
  Uint8Array.from({ length: side * side * 4 }, (_, at) => (at % 4 === 3 ? 255 : random() * 256));

export const advance = (state, feed) =>
  state.map((_, at) => {
    const row = at - (at % (SIDE * 4));
    return at % 4 === 3 ? 255 : state[row + ((at + 4) % (SIDE * 4))] * 3 + feed[at];
  });

export const isSame = (a, b) => a.length === b.length && a.every((byte, at) => byte === b[at]);
