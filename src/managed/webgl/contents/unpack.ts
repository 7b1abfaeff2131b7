import type { Region } from '../../source-copy.js';
import { Call } from '../commands.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { Box } from './upload.js';

/** The key of `unpackColorSpace` among the `pixelStorei` settings. No GL enum has this value. */
export const UNPACK_COLOR_SPACE = -1;

/** An assignment, kept among those calls. */
export class UnpackColorSpace extends Call {
  constructor(space: PredefinedColorSpace) {
    super('unpackColorSpace', [space]);
  }

  override play({ raw }: Context): void {
    if (raw.unpackColorSpace) raw.unpackColorSpace = this.args[0] as PredefinedColorSpace;
  }
}

/** Where the pixels of an upload lie in its source, as `pixelStorei` has it. */
export class Unpacking {
  readonly flips: boolean;
  readonly premultiplies: boolean;
  readonly convertsColors: boolean;
  /** The offset of the first byte, and of the byte after the last. */
  readonly start: number;
  readonly end: number;
  /** Whether the rows and images are long enough for what is skipped. */
  readonly isConsistent: boolean;
  private readonly rowBytes: number;
  private readonly rowStride: number;
  private readonly imageStride: number;
  private readonly skippedPixels: number;
  private readonly skippedRows: number;
  private readonly imageHeight: number;

  constructor(
    { pixelStore }: Context,
    private readonly box: Box,
    isDeep: boolean,
    pixelBytes: number,
  ) {
    const { width, height, depth } = box;
    const value = (name: number): number => (pixelStore.get(name)?.args[1] as number | undefined) ?? 0;
    const alignment = value(GL.UNPACK_ALIGNMENT);
    const rowLength = value(GL.UNPACK_ROW_LENGTH) || width;
    const skippedRows = value(GL.UNPACK_SKIP_ROWS);
    this.flips = !!value(GL.UNPACK_FLIP_Y_WEBGL);
    this.premultiplies = !!value(GL.UNPACK_PREMULTIPLY_ALPHA_WEBGL);
    this.convertsColors = !!value(GL.UNPACK_COLORSPACE_CONVERSION_WEBGL);
    this.skippedPixels = value(GL.UNPACK_SKIP_PIXELS);
    this.imageHeight = (isDeep && value(GL.UNPACK_IMAGE_HEIGHT)) || height;
    this.skippedRows = skippedRows + (isDeep ? value(GL.UNPACK_SKIP_IMAGES) * this.imageHeight : 0);
    this.isConsistent =
      this.skippedPixels + width <= rowLength && (!isDeep || skippedRows + height <= this.imageHeight);
    this.rowBytes = width * pixelBytes;
    this.rowStride = Math.ceil((rowLength * pixelBytes) / alignment) * alignment;
    this.imageStride = this.rowStride * this.imageHeight;
    this.start = this.skippedRows * this.rowStride + this.skippedPixels * pixelBytes;
    const span = (depth - 1) * this.imageStride + (height - 1) * this.rowStride + this.rowBytes;
    this.end = width * height * depth ? this.start + span : 0;
  }

  /** The part of an image source that is read. Rows are skipped after the source has been flipped. */
  regionIn(sourceHeight: number): Region {
    const { width, height, depth } = this.box;
    const rows = (depth - 1) * this.imageHeight + height;
    return [
      this.skippedPixels,
      this.flips ? sourceHeight - this.skippedRows - rows : this.skippedRows,
      width,
      rows,
    ];
  }

  /** Copies only the pixels, in the order that the texture has them. */
  extract(source: Uint8Array): Uint8Array<ArrayBuffer> {
    const { start, end, rowBytes, flips } = this;
    const { height, depth } = this.box;
    const bytes = rowBytes * height * depth;
    if (!flips && end - start === bytes && end <= source.length) return source.slice(start, end);
    const tight = new Uint8Array(bytes);
    for (let layer = 0; layer < depth; layer++) {
      for (let row = 0; row < height; row++) {
        const from = start + layer * this.imageStride + (flips ? height - 1 - row : row) * this.rowStride;
        tight.set(source.subarray(from, from + rowBytes), (layer * height + row) * rowBytes);
      }
    }
    return tight;
  }
}
