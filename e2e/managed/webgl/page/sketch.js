import { newCanvas, sample, texture } from './auto.js';

export * from './auto.js';

/** Large enough for Chromium to keep it on the GPU. */
const SIZE = 300;

/** A 2D canvas with a style that is set only once. `upload` gives what a texture made from it holds. */
export function openSketch(kind = 'element') {
  const canvas = kind === 'offscreen' ? new OffscreenCanvas(SIZE, SIZE) : newCanvas(SIZE);
  const context = canvas.getContext('2d', { alpha: kind !== 'opaque' });
  const gl = newCanvas().getContext('webgl2');
  const image = texture(gl);

  function prepare() {
    Object.assign(context, {
      fillStyle: '#f808',
      strokeStyle: '#08f',
      lineWidth: 30,
      font: 'bold 90px serif',
    });
    context.setLineDash([40, 25]);
    context.translate(20, 30);
  }

  function dab(step, alpha = 1) {
    context.globalAlpha = alpha;
    context.fillText('WM', 20 * step, 70 + 80 * step);
    context.strokeRect(40 * step, 30 * step, 150, 150);
  }

  function upload() {
    context.save();
    context.scale(3, 3);
    gl.bindTexture(gl.TEXTURE_2D, image);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, canvas);
    context.restore();
    return sample(gl, image, 64);
  }

  prepare();
  return { context, prepare, dab, upload };
}
