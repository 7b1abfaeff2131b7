import { BINDINGS } from './bindings.js';
import { BUFFERS } from './buffers.js';
import { CONTEXT } from './context.js';
import { COPIES } from './copies.js';
import { DRAWING } from './drawing.js';
import type { Entry, Table } from './entry.js';
import { FRAMEBUFFERS } from './framebuffers.js';
import { LIFETIMES } from './lifetimes.js';
import { PARAMETERS } from './parameters.js';
import { PROGRAMS } from './programs.js';
import { PROGRESS } from './progress.js';
import { SETTINGS } from './settings.js';
import { TEXTURES } from './textures.js';
import { UNIFORMS } from './uniforms.js';
import { UPLOADS } from './uploads.js';

export { ACCESSORS } from './context.js';

const TABLES: Table[] = [
  BINDINGS,
  BUFFERS,
  CONTEXT,
  COPIES,
  DRAWING,
  FRAMEBUFFERS,
  LIFETIMES,
  PARAMETERS,
  PROGRAMS,
  PROGRESS,
  SETTINGS,
  TEXTURES,
  UNIFORMS,
  UPLOADS,
];

/** The tables know an extension's method without its suffix, which is also its name in WebGL 2. */
export const shortNameOf = (name: string): string => name.replace(/(ANGLE|EXT|OES|OVR|WEBGL)$/, '');

export const entryOf = (name: string): Entry | undefined =>
  TABLES.find((table) => Object.hasOwn(table, shortNameOf(name)))?.[shortNameOf(name)];
