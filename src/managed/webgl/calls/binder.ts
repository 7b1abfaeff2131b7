/* An engine binds something for nearly every draw, so these calls get by without allocating. */
import type { Method } from '../../patch.js';
import type { Context } from '../context.js';
import type { GLObject } from '../objects/object.js';
import { ContextTag, ObjectTag } from '../tags.js';
import { after, KINDS, type Entry } from './entry.js';

type Follow<Kind> = (c: Context, object: Kind | null, target: number) => void;

/** The entry of a call that takes one object, with or without a target before it. */
export function binder<Kind extends GLObject>(takes: string, follow: Follow<Kind>): Entry {
  const count = takes.length;
  const kind = KINDS[takes.at(-1)!];
  const shortcut = (original: Method, general: Method): Method =>
    function (this: object, first: number, second: unknown): unknown {
      const object = ObjectTag.get(count > 1 ? second : first);
      const c = ContextTag.get(this);
      // An extension's handle outlives the object that its methods need.
      const isPlain = c?.gl === this && c.isLive && !c.isClosed && object?.c === c && object.kind === kind;
      if (!isPlain || object.isDeleted || object.generation !== c.generation)
        // eslint-disable-next-line prefer-rest-params -- a rest array would be allocated
        return general.apply(this, arguments as never);
      if (count > 1) original.call(this, (first >>>= 0), object.made);
      else original.call(this, object.made);
      return follow(c, object as Kind, first);
    };
  return { ...after(takes, (c, { args }) => follow(c, args[count - 1], args[0])), shortcut };
}
