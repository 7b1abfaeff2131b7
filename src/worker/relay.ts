import { tap } from '../backends/tap.js';
import { createWebGLDevice } from '../backends/webgl/index.js';
import { nextTask } from '../core/async.js';
import { ensure } from '../core/validate.js';
import { relayed } from './relayed.js';

export interface CanvasRelay {
  /** Give this to `createWebGPUDevice`. The transferred canvas takes its picture and its size. */
  readonly canvas: OffscreenCanvas;
  dispose(): void;
  [Symbol.dispose](): void;
}

/** Leaves the texture and its framebuffer bound, as nothing else uses the context. */
function bindStage(gl: WebGL2RenderingContext): void {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.bindFramebuffer(gl.READ_FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.READ_FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
}

function copy(gl: WebGL2RenderingContext, source: OffscreenCanvas): void {
  const { width, height } = source;
  if (!width || !height) return;
  if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
  // After a crash Chromium reads the canvas itself as blank, but not its bitmap.
  const frame = source.transferToImageBitmap();
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, frame);
  frame.close();
  // Chromium shows nothing of a frame that is only a blit.
  gl.clear(gl.COLOR_BUFFER_BIT);
  gl.blitFramebuffer(0, 0, width, height, 0, height, width, 0, gl.COLOR_BUFFER_BIT, gl.NEAREST);
}

/**
 * Shows WebGPU frames on a transferred canvas by way of WebGL. After a GPU crash, Chromium connects such a canvas to
 * the screen again only if its context is WebGL's.
 */
export function relayCanvas(transferred: OffscreenCanvas): CanvasRelay {
  ensure(
    typeof transferred?.convertToBlob === 'function',
    'relayCanvas() needs the OffscreenCanvas from transferControlToOffscreen().',
  );
  const presenter = createWebGLDevice(transferred, {
    version: 2,
    hangMs: Infinity,
    // The WebGPU device decides when to give up.
    maxLosses: Number.MAX_SAFE_INTEGER,
    optionalExtensions: [],
    attributes: { antialias: false, depth: false },
  });
  const stage = presenter.register({ name: 'relay', create: bindStage });
  const canvas = new OffscreenCanvas(transferred.width, transferred.height);
  // Without WebGPU there is none, which createWebGPUDevice() will report.
  const context = canvas.getContext('webgpu') as GPUCanvasContext | null;
  const controller = new AbortController();
  let isDue = false;
  /** The device whose frame waits in the canvas for WebGL, which comes back later than WebGPU. */
  let waiting: GPUDevice | undefined;

  function show(): void {
    isDue = false;
    const device = context!.getConfiguration()?.device;
    if (!stage.isLost) {
      waiting = undefined;
      if (device) copy(presenter.native, canvas);
    } else if (device !== waiting) {
      waiting = device;
      // What a dead device drew must not meet the new context.
      void device?.lost.then(() => waiting === device && (waiting = undefined));
    }
  }

  function showSoon(): void {
    // By the next task the frame has been submitted.
    if (!isDue) nextTask(show);
    isDue = true;
  }

  function dispose(): void {
    controller.abort();
    presenter.dispose();
  }

  if (context) tap(context, 'getCurrentTexture', controller.signal, showSoon);
  presenter.addEventListener('restored', () => waiting && showSoon());
  relayed.add(canvas);
  return { canvas, dispose, [Symbol.dispose]: dispose };
}
