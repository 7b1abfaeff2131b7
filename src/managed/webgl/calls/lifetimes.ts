import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { Buffer } from '../objects/buffer.js';
import { Feedback } from '../objects/feedback.js';
import { Framebuffer } from '../objects/framebuffer.js';
import type { GLObject } from '../objects/object.js';
import { Query, Sync } from '../objects/query.js';
import { Renderbuffer } from '../objects/renderbuffer.js';
import { Sampler, Texture } from '../objects/texture.js';
import { VertexArray } from '../objects/vertex-array.js';
import { Program, Shader } from '../programs/program.js';
import { after, around, KINDS, question, type Entry, type Table } from './entry.js';

type Constructor = new (c: Context, handle: object, ...args: never[]) => GLObject;

/** The first native object is the handle. A lost context may give none, and then a bare instance stands in. */
const creation = (
  kind: string,
  Record: Constructor,
  takes = '',
  isValid = (...args: number[]) => !!args,
): Entry =>
  around(takes, (c, call, first: number, second: number) => {
    if (!isValid(first, second)) return c.send(call) ?? null;
    let handle = (c.isLive || c.raw.isContextLost() ? c.invoke(call.name, call.args) : null) as object | null;
    if (!handle) {
      c.noticeLoss();
      const name = `WebGL${kind}${kind === 'VertexArray' ? 'Object' : ''}`;
      const type = (globalThis as Record<string, unknown>)[name] as { prototype: object } | undefined;
      handle = Object.create(type?.prototype ?? Object.prototype) as object;
    }
    return new Record(c, handle, ...(call.args.slice(0, takes.length) as never[])).handle;
  });

function remove(c: Context, object: GLObject | null): void {
  if (!object || (object instanceof Feedback && object.session)) return;
  if (c.vertexArray === object) c.vertexArray = c.defaultVertexArray;
  if (c.feedback === object) {
    c.feedback = c.defaultFeedback;
    c.recorder.changeVertices();
  }
  if (c.drawFramebuffer === object) c.drawFramebuffer = c.defaultFramebuffer;
  if (c.readFramebuffer === object) c.readFramebuffer = c.defaultFramebuffer;
  if (object instanceof VertexArray || object instanceof Framebuffer) c.recorder.split();
  object.delete();
}

/** The others exist only once they have been bound. */
const EXIST_UNBOUND = 'MPSY';

export const LIFETIMES: Table = {
  createBuffer: creation('Buffer', Buffer),
  createFramebuffer: creation('Framebuffer', Framebuffer),
  createProgram: creation('Program', Program),
  createQuery: creation('Query', Query),
  createRenderbuffer: creation('Renderbuffer', Renderbuffer),
  createSampler: creation('Sampler', Sampler),
  createShader: creation(
    'Shader',
    Shader,
    'u',
    (type) => type === GL.VERTEX_SHADER || type === GL.FRAGMENT_SHADER,
  ),
  createTexture: creation('Texture', Texture),
  createTransformFeedback: creation('TransformFeedback', Feedback),
  createVertexArray: creation('VertexArray', VertexArray),
  fenceSync: creation(
    'Sync',
    Sync,
    'uu',
    (condition, flags) => condition === GL.SYNC_GPU_COMMANDS_COMPLETE && !flags,
  ),
  ...Object.fromEntries(
    Object.entries(KINDS).flatMap(([letter, kind]) => [
      ['delete' + kind, after(letter, (c, _, object: GLObject | null) => remove(c, object))],
      [
        'is' + kind,
        question(
          letter,
          (_, __, object: GLObject | null) => !!object && (EXIST_UNBOUND.includes(letter) || !!object.target),
        ),
      ],
    ]),
  ),
};
