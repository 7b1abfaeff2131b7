/* Bases for images that only uploads have written, made without asking the GPU. */
import type { Action, Step, Version } from '../../journal/history.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import type { TextureSurface } from '../objects/texture.js';
import { bytesPerPixel } from './formats.js';
import type { Image } from './surface.js';
import { Upload, uploadOf, wholePatch } from './upload.js';

/** Uploads that are sent one after another. */
class Pile implements Action {
  readonly bytes: number;

  constructor(
    private readonly c: Context,
    readonly actions: readonly Action[],
  ) {
    this.bytes = actions.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  async replay(step: Step): Promise<void> {
    const { c } = this;
    const { replay, journal, screen } = c;
    const errors: unknown[] = [];
    for (const action of this.actions) {
      try {
        const pending = action.replay(step);
        if (pending) await pending;
      } catch (error) {
        errors.push(error);
      }
      if (journal.slices.isOver && screen.isSteady) await journal.slices.next();
      if (c.replay !== replay) return;
    }
    if (errors.length) throw errors[0];
  }
}

/** All that has written an image, oldest first, if that is only uploads and what blanked it before them. */
function uploadsTo(image: Image): Action[] | undefined {
  const actions: Action[] = [];
  let version: Version | undefined = image.version;
  for (; version; version = version.step.inputs.find(({ store }) => store === image)) {
    const { action, inputs, kind, flaw } = version.step;
    const isUpload = action instanceof Upload || action instanceof Pile;
    if (!action || flaw || (!isUpload && (action.bytes || inputs.length || kind === 'gpu'))) return undefined;
    actions.push(action);
  }
  return actions.reverse().flatMap((action) => (action instanceof Pile ? action.actions : action));
}

/** One upload of the whole image, if all were arrays of one kind. */
export function mergeUploads(image: Image): Upload | undefined {
  const patches = uploadsTo(image)?.flatMap((action) => (action instanceof Upload ? [action.patch] : []));
  if (!patches?.length || !patches.every((patch) => !!patch) || image.aspect !== GL.COLOR_BUFFER_BIT)
    return undefined;
  const { format, type, premultiplies } = patches[0]!;
  const size = bytesPerPixel(format, type);
  const { width, height } = image.shape;
  const merged = new Uint8Array(size * width * height);
  for (const patch of patches) {
    if (patch.format !== format || patch.type !== type || patch.premultiplies !== premultiplies)
      return undefined;
    const rowBytes = size * patch.width;
    for (let row = 0; row < patch.height; row++) {
      const start = ((image.layer - patch.z) * patch.height + row) * rowBytes;
      merged.set(patch.data.subarray(start, start + rowBytes), size * ((patch.y + row) * width + patch.x));
    }
  }
  const base = { ...wholePatch(image, format, type, merged), premultiplies };
  return uploadOf(image.surface as TextureSurface, image.shape, base);
}

/** The last upload to each place, as in a cache of compressed tiles. Nothing if that would be all of them. */
export function pruneUploads(image: Image): Action | undefined {
  // What blanks one layer blanks them all.
  const actions = image.shape.depth === 1 ? (uploadsTo(image) ?? []) : [];
  const byPlace = new Map<unknown, Action>();
  for (const action of actions) {
    const place = action instanceof Upload && action.box ? Object.values(action.box).join() : action;
    // A map keeps a key where it was first set.
    byPlace.delete(place);
    byPlace.set(place, action);
  }
  return byPlace.size < actions.length ? new Pile(image.surface.c, [...byPlace.values()]) : undefined;
}
