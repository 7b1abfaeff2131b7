import type { Picture } from './pictures.js';

const TILE = 24;
/** How much more than usual a picture may change. Motion is not perfectly even. */
const MARGIN = 2;
/** In colour levels a pixel, and as a share of the pixels. */
const TILE_SLACK = 1;
const PALETTE_SLACK = 0.002;

/** How much two pictures of one size differ: in each tile, and in which colours they hold. */
interface Change {
  tiles: Float64Array;
  palette: number;
}

function changeBetween(a: Picture, b: Picture): Change {
  const columns = Math.ceil(a.width / TILE);
  const tiles = new Float64Array(columns * Math.ceil(a.height / TILE));
  const levels = new Float64Array(4 * 256);
  let shown = 0;
  for (let at = 0; at < a.data.length; at++) {
    const [pixel, channel] = [at >> 2, at & 3];
    const tile = Math.floor(pixel / a.width / TILE) * columns + Math.floor((pixel % a.width) / TILE);
    tiles[tile]! += Math.abs(a.data[at]! - b.data[at]!) / (4 * TILE * TILE);
    levels[channel * 256 + a.data[at]!]!++;
    levels[channel * 256 + b.data[at]!]!--;
    if (channel === 3 && a.data[at]) shown++;
  }
  // The earth mover's distance, so that a slow fade counts for little and a swapped colour for much.
  let [carried, moved] = [0, 0];
  for (const surplus of levels) moved += Math.abs((carried += surplus));
  return { tiles, palette: moved / 255 / Math.max(shown, 1) };
}

/**
 * For a page that moves with each frame, even while time stands still: whether `after` can be `frames`
 * frames on from the last of `history`, which holds pictures one frame apart. Motion shifts colours
 * around near where it did before; a wrong texture changes other places, or the colours themselves.
 */
export function isExplainedByMotion(history: Picture[], after: Picture, frames: number): boolean {
  if (history.some(({ width, height }) => width !== after.width || height !== after.height)) return false;
  const span = Math.min(Math.max(frames, 1), history.length - 1);
  const usual = history.slice(span).map((picture, index) => changeBetween(history[index]!, picture));
  const actual = changeBetween(history.at(-1)!, after);
  const allowance = MARGIN * Math.max(frames / span, 1);

  const columns = Math.ceil(after.width / TILE);
  const neighbours = [-2, -1, 0, 1, 2].flatMap((row) =>
    [-2, -1, 0, 1, 2].map((column) => row * columns + column),
  );
  const usualAround = (tile: number): number =>
    Math.max(...usual.flatMap(({ tiles }) => neighbours.map((offset) => tiles[tile + offset] ?? 0)));
  return (
    actual.palette <= allowance * Math.max(...usual.map(({ palette }) => palette)) + PALETTE_SLACK &&
    actual.tiles.every((change, tile) => change <= allowance * usualAround(tile) + TILE_SLACK)
  );
}
