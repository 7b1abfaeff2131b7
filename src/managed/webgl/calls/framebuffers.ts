import type { Method } from '../../patch.js';
import { Call } from '../commands.js';
import { shapeOf } from '../contents/surface.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { attachmentOf, DEPTH_STENCIL_POINTS, type Framebuffer } from '../objects/framebuffer.js';
import { Renderbuffer } from '../objects/renderbuffer.js';
import { bindingTargetOf, hasLayers, isCubeFace, type Texture } from '../objects/texture.js';
import { boundFramebuffer } from './bindings.js';
import { after, around, question, type Entry, type Table } from './entry.js';
import { canHave } from './textures.js';

const countColors = (c: Context, limit: number): number =>
  c.isWebGL2 || c.extensions.has('webgl_draw_buffers') ? c.limit(limit) : 1;

const isColorPoint = (c: Context, point: number): boolean =>
  point >= GL.COLOR_ATTACHMENT0 && point < GL.COLOR_ATTACHMENT0 + countColors(c, GL.MAX_COLOR_ATTACHMENTS);

/** Keeps the calls in the app's order, since ANGLE validates a clear by whichever of them came last. */
function change(c: Context, framebuffer: Framebuffer, key: number, call: Call): void {
  const { settings } = framebuffer;
  if (
    !settings.set(key, call) &&
    (key !== GL.DRAW_BUFFER0 || settings.snapshot().at(-1) === settings.get(key))
  )
    return;
  settings.moveLast(key);
  if (framebuffer === c.drawFramebuffer) c.recorder.split();
}

function canAttach(c: Context, call: Call): boolean {
  const { name, args, holds } = call;
  if (name === 'framebufferRenderbuffer') return args[2] === GL.RENDERBUFFER && holds?.target !== 0;
  const isFlat = name === 'framebufferTexture2D';
  if (!holds) return !isFlat || (!args[4] && (args[2] === GL.TEXTURE_2D || isCubeFace(args[2] as number)));
  const { face = 0, level = 0, layer, layers } = attachmentOf(call);
  const isFace = isFlat ? face === GL.TEXTURE_2D || isCubeFace(face) : hasLayers(face);
  return (
    isFace &&
    bindingTargetOf(face) === holds.target &&
    (c.isWebGL2 || !level || c.extensions.has('oes_fbo_render_mipmap')) &&
    level < ((holds as Texture).levels || Infinity) &&
    layer >= 0 &&
    (isFlat ||
      layer + layers <=
        c.limit(face === GL.TEXTURE_3D ? GL.MAX_3D_TEXTURE_SIZE : GL.MAX_ARRAY_TEXTURE_LAYERS)) &&
    canHave(c, face, level, shapeOf(GL.RGBA, 1, 1)) &&
    (!name.includes('Multiview') ||
      (face === GL.TEXTURE_2D_ARRAY && layers > 0 && layers <= c.limit(GL.MAX_VIEWS_OVR)))
  );
}

const attach = (takes: string): Entry =>
  around(takes, (c, call, target: number, point: number) => {
    const framebuffer = boundFramebuffer(c, target);
    if (!framebuffer?.handle) return void c.send(call);
    call.args.length = takes.length;
    const holds = (call.holds = call.args[takes.search(/[RT]/)] as Texture | Renderbuffer | null);
    if (
      !c.attempt(call, (isColorPoint(c, point) || DEPTH_STENCIL_POINTS.includes(point)) && canAttach(c, call))
    )
      return;
    // Only WebGL 1 has a point of its own for both.
    const isBoth = c.isWebGL2 && point === GL.DEPTH_STENCIL_ATTACHMENT;
    for (const key of isBoth ? DEPTH_STENCIL_POINTS.slice(0, 2) : [point])
      change(c, framebuffer, key, new Call(call.name, [GL.FRAMEBUFFER, key, ...call.args.slice(2)], holds));
  });

const boundRenderbuffer = (c: Context, target: number): Renderbuffer | null | undefined =>
  target === GL.RENDERBUFFER ? (c.bindings.get(target)!.holds as Renderbuffer | null) : undefined;

const COMMON_FORMATS = [
  GL.RGBA4,
  GL.RGB565,
  GL.RGB5_A1,
  GL.DEPTH_COMPONENT16,
  GL.STENCIL_INDEX8,
  GL.DEPTH_STENCIL,
];

function store(
  c: Context,
  call: Call,
  samples: number,
  internalFormat: number,
  width: number,
  height: number,
): void {
  const renderbuffer = boundRenderbuffer(c, call.args[0] as number);
  if (!renderbuffer) return void c.send(call);
  const looksValid =
    Math.min(samples, width, height) >= 0 &&
    Math.max(width, height) <= c.limit(GL.MAX_RENDERBUFFER_SIZE) &&
    (!samples || samples <= c.limit(GL.MAX_SAMPLES));
  const isCommon = !samples && COMMON_FORMATS.includes(internalFormat);
  if (
    !c.attempt(
      call,
      looksValid,
      looksValid && !isCommon ? [call.name, samples, internalFormat].join() : undefined,
    )
  )
    return;
  renderbuffer.surface.define({ ...shapeOf(internalFormat, width, height), samples });
  renderbuffer.surface.blank();
}

/** The spare context has the same attributes. */
const describeCanvas = ({ understudy, screen: { shape } }: Context, point: number, name: number): unknown =>
  understudy.ask((gl) => {
    if (shape.isExplicit)
      (gl as unknown as Record<string, Method>).drawingBufferStorage!(shape.internalFormat, 1, 1);
    return gl.getFramebufferAttachmentParameter(gl.FRAMEBUFFER, point, name) as unknown;
  });

function describeAttachment(c: Context, _: Call, target: number, point: number, name: number): unknown {
  const framebuffer = boundFramebuffer(c, target);
  if (framebuffer === c.defaultFramebuffer && (!c.isLive || c.noticeLoss(true)))
    return describeCanvas(c, point, name);
  const call = framebuffer?.settings.get(
    c.isWebGL2 && point === GL.DEPTH_STENCIL_ATTACHMENT ? GL.DEPTH_ATTACHMENT : point,
  );
  if (name === GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE && framebuffer?.handle)
    return call?.holds ? (call.holds instanceof Renderbuffer ? GL.RENDERBUFFER : GL.TEXTURE) : GL.NONE;
  if (!call?.holds) return null;
  const { face, level, layer } = attachmentOf(call);
  return {
    [GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME]: call.holds,
    [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL]: level,
    [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE]: face && (isCubeFace(face) ? face : 0),
    [GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER]: face && layer,
  }[name];
}

/** Invalidated contents are undefined, so the journal may keep the old ones. */
const invalidate = around('', (c, call) => c.send(call));

export const FRAMEBUFFERS: Table = {
  framebufferTexture2D: attach('uuuTi'),
  framebufferTextureLayer: attach('uuTii'),
  framebufferTextureMultiview: attach('uuTiii'),
  framebufferRenderbuffer: attach('uuuR'),
  drawBuffers: after('l', (c, call, list: number[]) => {
    const framebuffer = c.drawFramebuffer;
    const points = Array.from(list, (point) => point >>> 0);
    const isValid =
      (framebuffer.handle ? points.length <= countColors(c, GL.MAX_DRAW_BUFFERS) : points.length === 1) &&
      points.every((point, index) => !point || point === framebuffer.firstColor + index);
    const old = framebuffer.drawBuffers;
    if (isValid)
      change(c, framebuffer, GL.DRAW_BUFFER0, new Call(call.name, [`${points}` === `${old}` ? old : points]));
  }),
  readBuffer: after('u', (c, call, point: number) => {
    const framebuffer = c.readFramebuffer;
    if (!point || (framebuffer.handle ? isColorPoint(c, point) : point === GL.BACK))
      change(c, framebuffer, GL.READ_BUFFER, call);
  }),
  invalidateFramebuffer: invalidate,
  invalidateSubFramebuffer: invalidate,
  renderbufferStorage: around('uuii', (c, call, _, format: number, width: number, height: number) =>
    store(c, call, 0, format, width, height),
  ),
  renderbufferStorageMultisample: around(
    'uiuii',
    (c, call, _, samples: number, format: number, width: number, height: number) =>
      store(c, call, samples, format, width, height),
  ),
  checkFramebufferStatus: around('u', (c, call, binding: number) => {
    const status = c.send(call);
    const target = boundFramebuffer(c, binding)?.current();
    if (status === GL.FRAMEBUFFER_COMPLETE && target?.signature) c.verdicts.set(target.signature, true);
    if (status === GL.FRAMEBUFFER_COMPLETE || (c.isLive && !c.noticeLoss(true))) return status;
    if (!target) return 0;
    return target.isComplete() === false ? GL.FRAMEBUFFER_INCOMPLETE_ATTACHMENT : GL.FRAMEBUFFER_COMPLETE;
  }),
  getFramebufferAttachmentParameter: question('uuu', describeAttachment),
  getRenderbufferParameter: question('uu', (c, _, target: number, name: number) => {
    const renderbuffer = boundRenderbuffer(c, target);
    const {
      width = 0,
      height = 0,
      internalFormat = GL.RGBA4,
      samples = 0,
    } = renderbuffer?.surface.shape ?? {};
    const values: Record<number, number> = {
      [GL.RENDERBUFFER_WIDTH]: width,
      [GL.RENDERBUFFER_HEIGHT]: height,
      [GL.RENDERBUFFER_INTERNAL_FORMAT]: internalFormat,
      [GL.RENDERBUFFER_SAMPLES]: samples,
    };
    return renderbuffer && values[name];
  }),
};
