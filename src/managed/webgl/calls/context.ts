import { shapeOf } from '../contents/surface.js';
import type { Context } from '../context.js';
import { UNPACK_COLOR_SPACE, UnpackColorSpace } from '../contents/unpack.js';
import * as GL from '../enums.js';
import { around, type Table } from './entry.js';

const passOn = around('', (c, call) => c.send(call));
const passAlways = around('', (c, { name, args }) => c.invoke(name, args));

export const CONTEXT: Table = {
  flush: passOn,
  finish: passOn,
  commit: passOn,
  restoreContext: passAlways,
  makeXRCompatible: passAlways,
  isContextLost: around('', () => false),
  getExtension: around('s', (c, _, name: string) => c.enableExtension(c, name)),
  getError: around('', (c) => {
    const { errors } = c;
    if (c.isLive && (errors.size || c.hasReplayErrors)) c.keepErrors();
    const [kept] = errors;
    if (kept) errors.delete(kept);
    const error = kept ?? (c.isLive ? c.raw.getError() : GL.NO_ERROR);
    return error === GL.CONTEXT_LOST_WEBGL && c.noticeLoss() ? GL.NO_ERROR : error;
  }),
  loseContext: around('', (c, { name }) => {
    const wasLost = c.raw.isContextLost();
    c.onDeliberateLoss?.();
    if (!wasLost && !c.raw.isContextLost()) c.invoke(name, []);
  }),
  drawingBufferStorage: around('uii', (c, call, format: number, width: number, height: number) => {
    const largest = c.limit(GL.MAX_RENDERBUFFER_SIZE);
    const fits = !!c.attributes.alpha && Math.min(width, height) > 0 && Math.max(width, height) <= largest;
    if (c.attempt(call, fits, fits ? call.name + format : undefined))
      c.screen.change({ ...shapeOf(format, width, height), isExplicit: true });
  }),
};

/** A getter's handler gets the browser's answer, and a setter's the value, after the browser has had it. */
type AccessorHandler = (c: Context, value: never) => unknown;

const isColorSpace = (value: string): value is PredefinedColorSpace =>
  value === 'srgb' || value === 'display-p3';

const isOut = (c: Context): boolean => !c.isLive || c.noticeLoss();

const drawingBufferSize = (side: 'width' | 'height'): { get: AccessorHandler } => ({
  get(c: Context, size: number): number {
    if (size && c.isLive) return size;
    c.screen.followCanvas();
    return Math.min(c.screen.shape[side], c.limit(GL.MAX_RENDERBUFFER_SIZE) || Infinity);
  },
});

export const ACCESSORS: Record<string, { get?: AccessorHandler; set?: AccessorHandler }> = {
  canvas: {},
  drawingBufferWidth: drawingBufferSize('width'),
  drawingBufferHeight: drawingBufferSize('height'),
  drawingBufferFormat: { get: (c, format) => (isOut(c) ? c.screen.shape.internalFormat : format) },
  drawingBufferColorSpace: {
    get: (c, space) => (isOut(c) ? c.screen.shape.colorSpace : space),
    set(c, colorSpace: string) {
      if (isColorSpace(colorSpace) && colorSpace !== c.screen.shape.colorSpace)
        c.screen.change({ colorSpace });
    },
  },
  unpackColorSpace: {
    get: (c, space) => (isOut(c) ? (c.pixelStore.get(UNPACK_COLOR_SPACE)!.args[0] as string) : space),
    set(c, space: string) {
      if (isColorSpace(space)) c.pixelStore.set(UNPACK_COLOR_SPACE, new UnpackColorSpace(space));
    },
  },
};
