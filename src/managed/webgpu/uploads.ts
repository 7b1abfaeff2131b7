import { messageOf, surface } from '../../core/errors.js';
import { canvasFacts } from '../canvas-copies.js';
import type { Action, Step } from '../journal/history.js';
import type { Method } from '../patch.js';
import type { Region } from '../source-copy.js';
import { cloneOf, copySource } from '../sources.js';
import { Submission } from './command.js';
import { copy, copyAll, extentOf, originOf, translate, viewOfData } from './descriptors.js';
import { linearLayout } from './footprints.js';
import { settle, type Queue } from './queue.js';
import { noteInvalidCall } from './scopes.js';
import { ignore, realm, shadowOf, tagOf, type Handler, type Loose } from './shadow.js';
import { TextureShadow } from './textures.js';
import { COPY_DST } from './usage.js';

/** The arguments of an upload, with its data copied. */
interface Kept {
  readonly bytes: number;
  readonly flaw?: string;
  use(send: (args: Loose[]) => void): void | Promise<void>;
}

const ARGUMENT_BYTES = 400;

/** One upload to a texture, which `args[place]` names. It does not hold the app's data. */
class Upload implements Action {
  kept!: Kept;

  constructor(
    readonly queue: Queue,
    readonly original: Method,
    readonly texture: TextureShadow,
    readonly place: number,
  ) {}

  get bytes(): number {
    return this.kept.bytes + ARGUMENT_BYTES;
  }

  send(args: Loose[], texture = this.texture.current()): void {
    const { queue, place } = this;
    const { pool } = queue;
    const natives = args.map((arg, index) => (index === place ? { ...arg, texture } : translate(pool, arg)));
    try {
      this.original.apply(queue.current(), natives);
    } catch (error) {
      // A crashed device throws this for any image, after it has checked the arguments, and before `lost` settles.
      const isRefusal = error instanceof TypeError && /copy content/.test(error.message);
      if (!isRefusal || pool.isGivenUp) throw error;
      const { losses, isLive } = pool;
      pool.roundTrip().then(() => isLive && pool.isTrusted(losses) && surface(error), ignore);
    }
  }

  /** Raises the errors of the call, and has no effect. */
  sendToTwin(args: Loose[]): void {
    this.send(args, this.texture.scrap());
  }

  rehearse(): void {
    try {
      // A copy that is not at hand at once would come after the error scope has closed.
      this.kept.use((args) => realm.isInside && this.sendToTwin(args))?.catch(ignore);
    } catch {
      // A source that could not be copied is for the replay to name.
    }
  }

  replay(step: Step): void | Promise<void> {
    return this.kept.use((args) => this.queue.pool.redo(step, () => this.send(args)));
  }
}

function upload(
  queue: Queue,
  original: Method,
  args: Loose[],
  place: number,
  keep: () => Kept | undefined,
): void {
  const { pool } = queue;
  const texture = shadowOf(args[place]?.texture);
  if (!(texture instanceof TextureShadow) || texture.pool !== pool)
    return original.apply(queue.current(), translate(pool, args));
  const action = new Upload(queue, original, texture, place);
  const isAllowed = texture.usage & COPY_DST;
  if (pool.isLive && isAllowed) action.send(args);
  else action.sendToTwin(args);

  const kept = isAllowed && keep();
  if (!kept) return noteInvalidCall(pool, original.name);
  action.kept = kept;
  const submission = new Submission(pool);
  submission.addUpload(action, texture.region(args[place], args.at(-1)), kept.flaw);
  settle(pool, submission, !submission.isBlocked, original.name, action.rehearse.bind(action));
}

const keepArguments = (bytes: number, args: Loose[]): Kept => ({ bytes, use: (send) => send(args) });

/** Leaves out the padding, which is most of the data when it is a small part of a large picture. */
function keepTexels([image, data, layout, size]: Loose[]): Kept | undefined {
  const { rowBytes, rows, images, bytesPerRow, rowsPerImage, length } = linearLayout(image, layout, size);
  const all = viewOfData(data).subarray(layout.offset);
  if (all.length < length || bytesPerRow < rowBytes || rowsPerImage < rows) return undefined;
  const packed = new Uint8Array(rowBytes * rows * images);
  if (packed.length === length) packed.set(all.subarray(0, length));
  for (let row = 0; packed.length < length && row < rows * images; row++) {
    const from = (Math.floor(row / rows) * rowsPerImage + (row % rows)) * bytesPerRow;
    packed.set(all.subarray(from, from + rowBytes), row * rowBytes);
  }
  // A member that was left out stays so, since that can make the call invalid.
  const tight = { bytesPerRow: layout.bytesPerRow && rowBytes, rowsPerImage: layout.rowsPerImage && rows };
  return keepArguments(packed.length, [image, packed, tight, size]);
}

export const writeTexture: Handler<Queue> = (queue, given, original) => {
  const args = given.slice(0, 4).map((arg, index) => (index === 1 ? arg : copy(arg)));
  upload(queue, original, args, 0, () => keepTexels(args));
};

function keepImage([{ source, origin, flipY }, target, size]: Loose[]): Kept {
  const [[x, y], [width, height]] = [originOf(origin), extentOf(size)] as [Region, Region];
  const copied = copySource(source, {
    region: width * height ? [x, y, width, height] : undefined,
    colorSpace: target.colorSpace,
  });
  const from = { origin: copied.isCropped ? undefined : origin, flipY };
  return {
    bytes: copied.bytes,
    flaw: copied.flaw,
    use: (send) => copied.use((source) => send([{ ...from, source }, target, size])),
  };
}

/**
 * A bitmap that died in a crash looks like any other, and kills the tab if it is uploaded. So does a canvas that
 * shows one. Their copies do not.
 */
function harmless(source: Loose, colorSpace?: string): TexImageSource {
  const kind = source.width && tagOf(source);
  try {
    if (kind === 'ImageBitmap') return cloneOf(source);
    if (realm.hasLost && /Canvas/.test(kind) && !canvasFacts.has(source))
      void copySource(source, { colorSpace }).use((copied) => (source = copied));
  } catch (error) {
    // What is from another origin cannot be copied either, and is for the browser to refuse.
    if (kind === 'ImageBitmap' && !/be cloned/.test(messageOf(error)))
      return new ImageData(source.width, source.height);
  }
  return source;
}

export const copyExternalImageToTexture: Handler<Queue> = (queue, given, original) => {
  const args = copyAll(given.slice(0, 3));
  const source: Loose = args[0]?.source;
  const sent = source
    ? [{ ...args[0], source: harmless(source, args[1]?.colorSpace) }, ...args.slice(1)]
    : args;
  upload(queue, original, sent, 1, () => keepImage(args));
};
