import { UNMANAGED } from '../../core/backend.js';
import { InvalidCallError, messageOf, NotAvailableError } from '../../core/errors.js';
import type { Canvas, WebGLContext } from '../../core/types.js';
import { ensure, ensureNoneMissing } from '../../core/validate.js';
import { CANVAS_TAKEN } from '../canvas.js';

export type { WebGLContext };

export interface ContextOptions {
  /** By default WebGL 2, or WebGL 1 where that is missing. */
  version?: 1 | 2;
  attributes?: WebGLContextAttributes;
  /** Without one of these the device is not created, and recovery is given up. */
  requiredExtensions?: readonly string[];
  /** On wherever they are supported. If this is left out for an existing context, a reset turns on every extension. */
  optionalExtensions?: readonly string[];
}

/** Gives nothing while the browser blocks the origin after crashes, which passes. */
export function openContext(
  canvas: Canvas,
  { version, attributes }: ContextOptions,
): WebGLContext | undefined {
  const types = version ? [version === 2 ? 'webgl2' : 'webgl'] : ['webgl2', 'webgl'];
  let refusal = '';
  const hear = (event: Event): string => (refusal = (event as WebGLContextEvent).statusMessage);
  const open = (target: Canvas): WebGLContext | undefined => {
    let gl: unknown;
    target.addEventListener('webglcontextcreationerror', hear);
    try {
      for (const type of types)
        gl ??= (target as HTMLCanvasElement).getContext(type, { ...attributes, [UNMANAGED]: true });
    } catch (error) {
      // The canvas was transferred, or an attribute is wrong.
      throw new InvalidCallError(messageOf(error));
    } finally {
      target.removeEventListener('webglcontextcreationerror', hear);
    }
    return (gl ?? undefined) as WebGLContext | undefined;
  };

  const gl = open(canvas);
  if (gl || /blocked/.test(refusal)) return gl;
  // A spare shows whether the fault is this canvas's or the browser's, which may have WebGL on one kind only.
  const spare = open('nodeType' in canvas ? document.createElement('canvas') : new OffscreenCanvas(1, 1));
  if (!spare) {
    throw new NotAvailableError(
      `WebGL${version ? ' ' + version : ''} is not available. Turn on hardware acceleration, or use another browser. ${refusal}`.trim(),
    );
  }
  spare.getExtension('WEBGL_lose_context')?.loseContext();
  // The first try may have met a GPU process that was dying.
  const second = open(canvas);
  ensure(second, CANVAS_TAKEN);
  return second;
}

export function enableExtensions(
  gl: WebGLContext,
  required: readonly string[] = [],
  optional: readonly string[],
): void {
  const isMissing = (name: string): boolean => !gl.getExtension(name) && !gl.isContextLost();
  ensureNoneMissing(required.filter(isMissing));
  for (const name of optional) gl.getExtension(name);
}

/** Browsers log a warning for the two left out, and neither bears on a picture by default. */
export const everyExtension = (gl: WebGLContext): string[] =>
  gl.getSupportedExtensions()?.filter((name) => !/debug_renderer|polygon_mode/.test(name)) ?? [];

const RENDERER = 0x1f01;
const UNMASKED_RENDERER = 0x9246;

export function rendererOf(gl: WebGLContext): string | null {
  const renderer = gl.getParameter(RENDERER) as string | null;
  // Firefox answers truly, and warns about the extension.
  const unmasked = renderer === 'WebKit WebGL' && gl.getExtension('WEBGL_debug_renderer_info');
  return unmasked ? (gl.getParameter(UNMASKED_RENDERER) as string | null) : renderer;
}
