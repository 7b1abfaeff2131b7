/** Numbers in [0, 1) that depend on the seed alone: a Weyl sequence through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  return () => {
    let bits = (seed = (seed + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}
