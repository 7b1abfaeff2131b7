import type { Picture } from './pictures.js';

/** The frames that are photographed before a crash. Uneven steps, so that no short cycle looks still. */
export const HISTORY = [0, 7, 8, 10, 12];

const TILE = 24;
/** How many tiles away motion may turn up. */
const REACH = [-2, -1, 0, 1, 2];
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
  for (let pixel = 0; pixel < a.width * a.height; pixel++) {
    const tile = Math.floor(pixel / a.width / TILE) * columns + Math.floor((pixel % a.width) / TILE);
    for (let channel = 0, at = 4 * pixel; channel < 4; channel++, at++) {
      tiles[tile]! += Math.abs(a.data[at]! - b.data[at]!) / (4 * TILE * TILE);
      levels[channel * 256 + a.data[at]!]!++;
      levels[channel * 256 + b.data[at]!]!--;
    }
    if (a.data[4 * pixel + 3]) shown++;
  }
  // The earth mover's distance, so that a slow fade counts for little and a swapped colour for much.
  let [carried, moved] = [0, 0];
  for (const surplus of levels) moved += Math.abs((carried += surplus));
  return { tiles, palette: moved / 255 / Math.max(shown, 1) };
}

/** The tiles within reach of one. A row's end is no neighbour of the next row's start. */
function tilesAround(tile: number, columns: number): number[] {
  const column = tile % columns;
  const sideways = REACH.filter((step) => column + step >= 0 && column + step < columns);
  return REACH.flatMap((row) => sideways.map((step) => tile + row * columns + step));
}

/** A picture, and how many frames the page had drawn since the first one. */
export interface Snapshot extends Picture {
  frame: number;
}

/**
 * How far the colours change when what moves goes half a pixel across or down. An edge holds other colours
 * between two pixels than on one, and a short history may have caught it in only one of these places.
 */
function edgeNoise(history: Picture[]): number {
  const last = history.at(-1)!;
  const noises = [4, 4 * last.width].map((offset) => {
    const data = Buffer.from(last.data);
    for (const other of history.slice(0, -1)) {
      for (let at = 0; at + offset < data.length; at++) {
        if (other.data[at] !== last.data[at]) data[at] = (last.data[at]! + last.data[at + offset]! + 1) >> 1;
      }
    }
    return changeBetween(last, { ...last, data }).palette;
  });
  return Math.max(...noises);
}

/**
 * For a page that moves with its frames, even while time stands still: gives a test of whether a picture can
 * be `frames` on from the last of `history`. Motion shifts colours around near where it did before; a wrong
 * texture changes other places, or the colours themselves.
 */
export function learnMotion(history: Snapshot[], frames: number): (picture: Picture) => boolean {
  const last = history.at(-1)!;
  const fits = ({ width, height }: Picture): boolean => width === last.width && height === last.height;
  if (history.length === 1 || !history.every(fits)) return () => false;

  const columns = Math.ceil(last.width / TILE);
  const span = Math.min(frames, last.frame);
  // Every pair counts, since what turns round ends where it began.
  const usual = history.flatMap((from, index) =>
    history.slice(index + 1).map((to) => ({
      ...changeBetween(from, to),
      // A change that was seen can happen again within one frame, as that of a sprite does.
      allowance: Math.max((MARGIN * frames) / Math.max(to.frame - from.frame, span), 1),
    })),
  );
  const usualPalette = Math.max(edgeNoise(history), ...usual.map((each) => each.allowance * each.palette));
  const usualAround = (tile: number): number => {
    const near = tilesAround(tile, columns);
    return Math.max(
      ...usual.flatMap(({ tiles, allowance }) => near.map((at) => allowance * (tiles[at] ?? 0))),
    );
  };
  return (picture) => {
    if (!fits(picture)) return false;
    const { palette, tiles } = changeBetween(last, picture);
    return (
      palette <= usualPalette + PALETTE_SLACK &&
      tiles.every((change, tile) => change <= usualAround(tile) + TILE_SLACK)
    );
  };
}
