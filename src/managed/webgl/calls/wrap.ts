import type { Method } from '../../patch.js';
import { Call, type Args } from '../commands.js';
import type { Context } from '../context.js';
import { Framebuffer } from '../objects/framebuffer.js';
import type { GLObject } from '../objects/object.js';
import { Texture } from '../objects/texture.js';
import { FOREIGN, UNRECORDED } from '../reasons.js';
import { ContextTag, LocationTag, ObjectTag } from '../tags.js';
import { around, handleOf, KINDS, type Entry } from './entry.js';

/** Any iterable will do for a list, and may be good for one reading only. */
const asList = (value: unknown): unknown =>
  Array.isArray(value) ||
  ArrayBuffer.isView(value) ||
  typeof value !== 'object' ||
  !value ||
  !(Symbol.iterator in value)
    ? value
    : [...(value as Iterable<unknown>)];

/** WebXR makes framebuffers and textures of its own. They can be bound like any other, but not made again. */
function adopt(c: Context, letter: string, value: unknown): GLObject | undefined {
  const isFramebuffer = letter === 'F' && value instanceof WebGLFramebuffer;
  if (!(isFramebuffer || (letter === 'T' && value instanceof WebGLTexture)) || c.isClosed) return undefined;
  if (!c.send(new Call('is' + KINDS[letter], [value]))) return undefined;
  const record = new (isFramebuffer ? Framebuffer : Texture)(c, value);
  c.notes.set(`a ${record.kind.toLowerCase()} that the context did not create`, FOREIGN);
  return record;
}

/** Converts the arguments as the browser would, and objects to their records. False if one of those cannot be used. */
function convert(c: Context, takes: string, args: Args): boolean {
  let isUsable = true;
  for (let index = 0; index < takes.length && index < args.length; index++) {
    const value = args[index] as number;
    switch (takes[index]) {
      case 'u':
        args[index] = value >>> 0;
        break;
      case 'i':
        args[index] = value | 0;
        break;
      case 'n':
        args[index] = Number.isFinite(+value) ? Math.trunc(value) : 0;
        break;
      case 'f':
        args[index] = +value;
        break;
      case 'b':
        args[index] = !!value;
        break;
      case 's':
        args[index] = `${value}`;
        break;
      case 'l':
        args[index] = asList(value);
        break;
      case 'L':
        args[index] = LocationTag.get(value) ?? value;
        break;
      case '.':
        break;
      default: {
        const record = ObjectTag.get(value) ?? adopt(c, takes[index]!, value);
        args[index] = record ?? value ?? null;
        isUsable &&= record
          ? record.c === c && record.isUsable && record.kind === KINDS[takes[index]!]
          : value == null;
      }
    }
  }
  return isUsable;
}

/** A method that the tables lack works as ever, but is named in the next report. */
const UNKNOWN = around('', (c, call) => {
  c.notes.set(`${call.name}()`, UNRECORDED);
  return handleOf(
    c.invoke(
      call.name,
      call.args.map((arg: unknown) => ObjectTag.get(arg) ?? arg),
    ),
  );
});

export function wrap(name: string, { takes, handle, shortcut }: Entry = UNKNOWN, original: Method): Method {
  const fewest = original.length;
  const refusal = name.startsWith('is') ? false : name.startsWith('get') ? null : undefined;

  function general(this: object, ...args: Args): unknown {
    const c = ContextTag.get(this);
    if (!c || args.length < fewest) return original.apply(this, args);
    const call = new Call(name, args);
    if (convert(c, takes, args) && !c.isClosed)
      return handle(c, call, args[0], args[1], args[2], args[3], args[4], args[5]);
    return c.isLive ? handleOf(c.send(call)) : refusal;
  }
  return shortcut?.(original, general) ?? general;
}
