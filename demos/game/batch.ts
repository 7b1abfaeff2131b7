import type { Colour } from './world.js';

/** The cells of public/game/sprites.svg, four to a row. */
const cells = ['ship', 'rock', 'ore', 'crystal', 'glow', 'ring', 'bolt', 'star'] as const;

export interface Sprite {
  x: number;
  y: number;
  width: number;
  height?: number;
  angle?: number;
  colour?: Colour;
  /** Adds this much light in place of covering what is behind. */
  light?: number;
}

/** Position in clip space (2), texture coordinates (2), premultiplied colour (4). */
export const VERTEX_FLOATS = 8;
export const QUAD_VERTICES = 6;
const MAX_QUADS = 1024;
export const BATCH_FLOATS = MAX_QUADS * QUAD_VERTICES * VERTEX_FLOATS;

const WHITE: Colour = [1, 1, 1];
// prettier-ignore
const CORNERS = [[0, 0], [1, 0], [0, 1], [0, 1], [1, 0], [1, 1]] as const;

/** One frame as triangles, ready for either API. The first quad is the sky; the rest are sprites. */
export class Batch {
  readonly #floats = new Float32Array(BATCH_FLOATS);
  #length = 0;
  #view = { left: 0, top: 0, width: 1, height: 1 };

  get vertices(): Float32Array<ArrayBuffer> {
    return this.#floats.subarray(0, this.#length);
  }

  get spriteVertexCount(): number {
    return this.#length / VERTEX_FLOATS - QUAD_VERTICES;
  }

  /** Starts a frame that shows this part of the field. */
  begin(view: { left: number; top: number; width: number; height: number }, sky: Sprite): void {
    this.#length = 0;
    this.#view = view;
    this.#addQuad(sky, 0, 1, 1);
  }

  add(cell: (typeof cells)[number], sprite: Sprite): void {
    if (this.#length < BATCH_FLOATS) this.#addQuad(sprite, cells.indexOf(cell), 4, 2);
  }

  #addQuad(sprite: Sprite, cell: number, columns: number, rows: number): void {
    const { x, y, width, height = width, angle = 0, colour = WHITE, light } = sprite;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const floats = this.#floats;
    const view = this.#view;
    for (const [right, down] of CORNERS) {
      const dx = (right - 0.5) * width;
      const dy = (down - 0.5) * height;
      floats[this.#length++] = ((x + dx * cos - dy * sin - view.left) / view.width) * 2 - 1;
      floats[this.#length++] = 1 - ((y + dx * sin + dy * cos - view.top) / view.height) * 2;
      floats[this.#length++] = ((cell % columns) + right) / columns;
      floats[this.#length++] = (Math.floor(cell / columns) + down) / rows;
      for (const channel of colour) floats[this.#length++] = channel * (light ?? 1);
      floats[this.#length++] = light === undefined ? 1 : 0;
    }
  }
}
