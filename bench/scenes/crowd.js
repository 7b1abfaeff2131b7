/** What the crowd is in either engine: small spinning meshes on a grid, which share shapes and materials. */
export const MESHES = 2000;
export const SHAPES = 8;
export const MATERIALS = 16;
export const TEXTURE_SIZE = 128;

/** Position and size of a mesh, for a camera three units away. */
export function placeOf(index, meshes) {
  const side = Math.ceil(Math.sqrt(meshes));
  const along = (cell) => ((cell + 0.5) / side) * 2 - 1;
  return { x: along(index % side), y: along(Math.floor(index / side)), size: 1.2 / side };
}

/** Opaque RGBA pixels that differ with the seed. */
export function noisePixels(size, seed) {
  const pixels = new Uint32Array(size * size);
  for (let at = 0; at < pixels.length; at++)
    pixels[at] = Math.imul(at + seed * 7919, 0x9e3779b1) | 0xff000000;
  return new Uint8Array(pixels.buffer);
}
