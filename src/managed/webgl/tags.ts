/*
 * What the pool knows of a native object is kept in a private field of that object: the app cannot see it, and it is
 * as fast as a property. The three classes are spelled out, since shared code would make every look-up polymorphic.
 */
import type { Context } from './context.js';
import type { GLObject } from './objects/object.js';
import type { Location } from './programs/link.js';

/** By canvas. */
export const contexts = new WeakMap<object, Context>();

/** A subclass of this puts its fields on the given object. */
class Host {
  constructor(object: object) {
    return object;
  }
}

export class ContextTag extends Host {
  #context: Context | undefined;

  /** Of a context or of one of its extension objects. */
  static get(object: object): Context | undefined {
    return #context in object ? object.#context : undefined;
  }

  static set(object: object, context: Context): void {
    (#context in object ? object : new ContextTag(object)).#context = context;
  }
}

export class ObjectTag extends Host {
  #record: GLObject | undefined;

  static get(value: unknown): GLObject | undefined {
    return typeof value === 'object' && value && #record in value ? value.#record : undefined;
  }

  static set(object: object, record: GLObject): void {
    (#record in object ? object : new ObjectTag(object)).#record = record;
  }
}

export class LocationTag extends Host {
  #location: Location | undefined;

  static get(value: unknown): Location | undefined {
    return typeof value === 'object' && value && #location in value ? value.#location : undefined;
  }

  static set(object: object, location: Location): void {
    new LocationTag(object).#location = location;
  }
}
