export const addCanvas = () =>
  document.body.appendChild(Object.assign(document.createElement('canvas'), { width: 64, height: 64 }));

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const nextEvent = (target, type) =>
  new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

/** A bundle of its own, so that a tab which does not ask for it runs on untouched prototypes. */
const AUTO = '/bundled/src/auto/index.ts';
export const loadAuto = () => import(AUTO);

export function timed(work) {
  const started = performance.now();
  work();
  return performance.now() - started;
}

/** The heap and its array buffers. The second collection waits for the sweeping of the first. */
export function heapBytes() {
  globalThis.gc();
  globalThis.gc();
  return performance.memory.usedJSHeapSize;
}

/** The browser's own, so that the pool does not take a drain for a call of the app. */
const { readPixels } = WebGL2RenderingContext.prototype;

/** Resolves when the GPU process has done what it was given, so that it is idle when the next frame is timed. */
export async function drain(canvas) {
  const gl = canvas.getContext('webgl2');
  if (gl) readPixels.call(gl, 0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  else await canvas.getContext('webgpu').getConfiguration().device.queue.onSubmittedWorkDone();
}

async function copyOfTexture(context) {
  const { device } = context.getConfiguration();
  const texture = context.getCurrentTexture();
  const { width, height } = texture;
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const buffer = device.createBuffer({ size: width * height * 4, usage });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: width * 4 }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const copy = buffer.getMappedRange().slice();
  buffer.destroy();
  return copy;
}

/** What was just drawn, as a value that `===` compares. Not by `drawImage`, which can give a blank after a crash. */
export async function pictureOf(canvas) {
  const gl = canvas.getContext('webgl2');
  const pixels = new Uint8Array(canvas.width * canvas.height * 4);
  gl?.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
  return new Uint32Array(gl ? pixels.buffer : await copyOfTexture(canvas.getContext('webgpu'))).join();
}

export async function referencePicture(canvas) {
  const picture = await pictureOf(canvas);
  if (new Set(picture.split(',')).size < 50) throw new Error('The scene is blank.');
  return picture;
}

/** Returns a function that ends the watch and gives the longest time for which a timer could not run. */
export function watchStalls() {
  let last = performance.now();
  let longest = 0;
  const look = () => {
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
  };
  const timer = setInterval(look, 1);
  return () => {
    clearInterval(timer);
    look();
    return longest;
  };
}
