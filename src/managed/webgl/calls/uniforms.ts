/* eslint-disable prefer-rest-params -- these are the hottest calls of all, and a rest array would be allocated */
import { uncurry, type Method } from '../../patch.js';
import type { Context } from '../context.js';
import * as GL from '../enums.js';
import { Location } from '../programs/link.js';
import type { Program } from '../programs/program.js';
import { FORMS, viewOf, type Form } from '../programs/types.js';
import { LocationTag } from '../tags.js';
import { around, type Entry, type Table } from './entry.js';
import { quickMatrix } from './quick.js';

/** Takes up any valid call: arrays, ranges, transposed matrices and samplers too. */
function setValues(
  c: Context,
  location: Location,
  form: Form,
  list: ArrayLike<number>,
  offset: number,
  length: number,
  transposes: boolean,
): void {
  const { link, type, start, end, variable } = location;
  const { words, columns } = form;
  const given = length || list.length - offset;
  // The browser never knew a location that was given out and outdated within an outage.
  if (link !== c.link && c.isLive && !location.native) c.errors.add(GL.INVALID_OPERATION);
  if (link !== c.link || !(type.accepts & form.bit) || (transposes && !c.isWebGL2)) return;
  if (
    !(offset >= 0 && given > 0 && offset + given <= list.length) ||
    given % words ||
    (given > words && !variable.isArray)
  )
    return;
  const count = Math.min(given, end - start);
  if (type.samples) {
    const units = c.limit(GL.MAX_COMBINED_TEXTURE_IMAGE_UNITS);
    for (let index = 0; index < count; index++) if (list[offset + index]! >>> 0 >= units) return;
    c.recorder.changeResources();
  }
  if (variable.isTaped) c.recorder.settleValues();
  const values = type.form.letter === 'f' ? link.floats : link.values;
  if (form.letter !== type.form.letter)
    for (let index = 0; index < count; index++) values[start + index] = list[offset + index]! | 0;
  else if (count === list.length && !transposes) values.set(list, start);
  else {
    const rows = words / columns;
    for (let index = 0; index < count; index++) {
      const place = index % words;
      const from = transposes ? index - place + (place % rows) * columns + Math.floor(place / rows) : index;
      values[start + index] = list[offset + from]!;
    }
  }
  c.recorder.copyValues(link, start, count);
}

/**
 * The location, if a single value of the form with that bit is all that a call on this context needs. Keep this path
 * short: V8 inlines it into the app's code only below some 700 bytes of bytecode.
 */
function plainLocation(gl: object, handle: unknown, bit: number): Location | undefined {
  const location = LocationTag.get(handle);
  if (!location || !(location.plainForms & bit)) return undefined;
  const { link } = location;
  const { c } = link;
  return c.gl === gl && c.isLive && c.link === link ? location : undefined;
}

function scalarEntry(form: Form): Entry {
  const { words, bit, letter } = form;
  const shortcut = (original: Method, general: Method): Method => {
    const send = uncurry(original);
    const scalars = new Float32Array(words);
    return function (this: object, handle: unknown, x: number, y: number, z: number, w: number): unknown {
      const location = arguments.length === words + 1 && plainLocation(this, handle, bit);
      if (!location) return general.apply(this, arguments as never);
      const { native } = location;
      if (words === 1) send(this, native, x);
      else if (words === 2) send(this, native, x, y);
      else if (words === 3) send(this, native, x, y, z);
      else send(this, native, x, y, z, w);
      scalars[0] = x;
      // Writes past its end are ignored, but are slow.
      if (words > 1) scalars[1] = y;
      if (words > 2) scalars[2] = z;
      if (words > 3) scalars[3] = w;
      return location.recorder.setFloats(location, scalars, words);
    };
  };
  return {
    takes: 'L' + letter[0]!.repeat(words),
    shortcut: letter === 'f' ? shortcut : undefined,
    handle(c, call, location: unknown) {
      c.send(call);
      if (location instanceof Location) setValues(c, location, form, call.args, 1, words, false);
    },
  };
}

function listEntry(form: Form): Entry {
  const { words, bit, letter, columns } = form;
  const ofVector = (original: Method, general: Method): Method =>
    function (this: object, handle: unknown, list: ArrayLike<number>): unknown {
      const location = arguments.length === 2 && list?.length === words && plainLocation(this, handle, bit);
      if (!location) return general.apply(this, arguments as never);
      original.call(this, location.native, list);
      return location.recorder.setFloats(location, list, words);
    };
  const ofMatrix = (original: Method, general: Method): Method =>
    function (this: object, handle: unknown, transposes: boolean, list: ArrayLike<number>): unknown {
      const location =
        arguments.length === 3 && !transposes && list?.length === words && plainLocation(this, handle, bit);
      if (!location) return general.apply(this, arguments as never);
      original.call(this, location.native, false, list);
      return location.recorder.setFloats(location, list, words);
    };
  const shortcut = (original: Method, general: Method): Method =>
    columns ? quickMatrix(form, original, ofMatrix(original, general)) : ofVector(original, general);
  return {
    takes: columns ? 'Lblnu' : 'Llnu',
    shortcut: letter === 'f' ? shortcut : undefined,
    handle(c, call, location: unknown) {
      c.send(call);
      const [list, offset = 0, length = 0] = call.args.slice(
        columns ? 2 : 1,
        c.isWebGL2 ? 5 : columns ? 3 : 2,
      ) as [number[], number?, number?];
      if (location instanceof Location)
        setValues(c, location, form, list, offset, length, columns > 0 && (call.args[1] as boolean));
    },
  };
}

function valueAt({ link, type, start }: Location): unknown {
  const { words, letter } = type.form;
  const { buffer } = link.values.slice(start, start + words);
  const numbers = viewOf(letter, buffer);
  const values = type.name[0] === 'b' ? Array.from(numbers, Boolean) : numbers;
  return words > 1 ? values : values[0];
}

export const UNIFORMS: Table = {
  ...Object.fromEntries(
    FORMS.filter(({ columns }) => !columns).map((form) => [`uniform${form.name}`, scalarEntry(form)]),
  ),
  ...Object.fromEntries(FORMS.map((form) => [`uniform${form.name}v`, listEntry(form)])),
  getUniform: around('PL', (c, call, program: Program, location: unknown) => {
    const answer = c.send(call);
    if (c.isLive && !c.noticeLoss(true)) return answer;
    c.recorder.settleValues();
    return location instanceof Location && location.link === program.link ? valueAt(location) : null;
  }),
};
