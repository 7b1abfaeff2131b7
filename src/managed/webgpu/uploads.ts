import { surface } from '../../core/errors.js';
import type { Action } from '../journal/history.js';
import type { Method } from '../patch.js';
import { copySource, type SourceCopy } from '../sources.js';
import { Submission } from './command.js';
import { copy, copyAll, translate, viewOfData } from './descriptors.js';
import { linearLayout } from './footprints.js';
import { settle, type Queue } from './queue.js';
import { noteInvalidCall } from './scopes.js';
import { ignore, realm, shadowOf, tagOf, type Handler, type Loose } from './shadow.js';
import { TextureShadow } from './textures.js';
import { COPY_DST } from './usage.js';

/** The arguments of an upload, with its data copied. */
interface Kept {
  readonly bytes: number;
  use(send: (args: Loose[]) => void): void | Promise<void>;
}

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
    return this.kept.bytes;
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
    let twin!: GPUTexture;
    this.queue.pool.errorOf(() => (twin = this.texture.plain())).catch(ignore);
    try {
      this.send(args, twin);
    } finally {
      twin.destroy();
    }
  }

  rehearse(): void {
    try {
      // A copy that is not at hand at once would come after the error scope has closed.
      this.kept.use((args) => realm.isInside && this.sendToTwin(args))?.catch(ignore);
    } catch {
      // A source that could not be copied is for the replay to name.
    }
  }

  async replay(): Promise<void> {
    let verdict: void | Promise<void> = undefined;
    await this.kept.use((args) => (verdict = this.queue.pool.redo(() => this.send(args))));
    return verdict;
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
  submission.addAction('upload', action, texture.region(args[place], args.at(-1)));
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

function keepImage(copied: SourceCopy, { origin, flipY }: Loose, target: unknown, size: unknown): Kept {
  return {
    bytes: copied.bytes,
    use: (send) => copied.use((source) => send([{ source, origin, flipY }, target, size])),
  };
}

export const copyExternalImageToTexture: Handler<Queue> = (queue, given, original) => {
  const args = copyAll(given.slice(0, 3));
  const source: Loose = args[0]?.source;
  let copied: SourceCopy | undefined;
  // A bitmap that died in a crash looks like any other, and kills the tab if it is uploaded. Its copy does not.
  if (realm.hasLost && source && tagOf(source) === 'ImageBitmap' && source.width) {
    copied = copySource(source);
    try {
      void copied.use((safe) => (args[0].source = safe));
    } catch {
      args[0].source = new ImageData(source.width, source.height);
    }
  }
  upload(queue, original, args, 1, () => keepImage(copied ?? copySource(source), args[0], args[1], args[2]));
};
