import type { Method } from '../../patch.js';
import type { Args, Call } from '../commands.js';
import type { Context } from '../context.js';
import { GLObject } from '../objects/object.js';
import { ObjectTag } from '../tags.js';

/** Gets the call, and its first six arguments again. It is not run if the call names an object that it cannot use. */
export type Handler = (c: Context, call: Call, ...args: Args) => unknown;

/** What the pool knows of one method. */
export interface Entry {
  /**
   * A letter for each leading argument. Numbers: `u` unsigned, `i` signed, `n` 64-bit, `f` float. Also `b` boolean,
   * `s` string, `l` list, `L` uniform location, `.` left alone. Any other capital is an object of the kind that `KINDS` gives.
   */
  readonly takes: string;
  readonly handle: Handler;
  /** Makes a wrapper for the usual case of a hot call, which leaves the others to `general`. */
  readonly shortcut?: (original: Method, general: Method) => Method;
}

export type Table = Record<string, Entry>;

export const KINDS: Record<string, string> = {
  B: 'Buffer',
  F: 'Framebuffer',
  M: 'Sampler',
  P: 'Program',
  Q: 'Query',
  R: 'Renderbuffer',
  S: 'Shader',
  T: 'Texture',
  V: 'VertexArray',
  X: 'TransformFeedback',
  Y: 'Sync',
};

/** The handler sends the call to the browser itself. */
export const around = (takes: string, handle: Handler): Entry => ({ takes, handle });

/** The browser gets the call, and then `follow` takes up its effect. */
export const after = (takes: string, follow: Handler): Entry =>
  around(takes, (c, call, a0, a1, a2, a3, a4, a5) => {
    c.send(call);
    follow(c, call, a0, a1, a2, a3, a4, a5);
  });

/** What the app holds for a record or a native object. */
export function handleOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(handleOf);
  const record = value instanceof GLObject ? value : ObjectTag.get(value);
  return record ? record.handle : value;
}

const isBlank = (value: unknown): boolean => !value || (value as number[]).every?.((item) => !item);

/** The browser answers while it can, and `recall` during an outage. A dead context answers with nulls and zeros. */
export const question = (takes: string, recall: Handler): Entry =>
  around(takes, (c, call, ...args) => {
    const answer = c.send(call);
    if (c.isLive && !isBlank(answer)) return handleOf(answer);
    const known = recall(c, call, ...args) ?? null;
    return handleOf(c.isLive && !c.noticeLoss(!isBlank(known)) ? answer : known);
  });
