import { isPage } from '../core/scope.js';
import type { TextureOptions } from 'twgl.js';

const cannotLoad = (url: string, cause?: unknown): Error =>
  new Error(`Could not load the image ${url.slice(0, 200)}. Check the URL, and CORS.`, { cause });

function loadElement(
  url: string,
  { crossOrigin }: TextureOptions,
  signal: AbortSignal,
): Promise<TexImageSource> {
  return new Promise((resolve, reject) => {
    const image = new Image();
    const cancel = (): void => {
      image.removeAttribute('src');
      reject(signal.reason);
    };
    // Not decode(), which waits for the compositor, and so for a GPU and a visible tab.
    image.onload = image.onerror = (event) => {
      signal.removeEventListener('abort', cancel);
      if ((event as Event).type === 'load') resolve(image);
      else reject(cannotLoad(url));
    };
    signal.addEventListener('abort', cancel);
    const isForeign = new URL(url, document.baseURI).origin !== location.origin;
    image.crossOrigin = crossOrigin ?? (isForeign ? 'anonymous' : null);
    image.src = url;
  });
}

/** WebGL ignores the unpack state for a bitmap, so it is applied in decoding. */
async function loadBitmap(
  url: string,
  options: TextureOptions,
  signal: AbortSignal,
): Promise<TexImageSource> {
  try {
    const credentials = options.crossOrigin === 'use-credentials' ? 'include' : 'same-origin';
    const response = await fetch(url, { signal, credentials });
    if (!response.ok) throw new Error(`HTTP ${response.status}`);
    return await createImageBitmap(await response.blob(), {
      ...(options.flipY ? { imageOrientation: 'flipY' } : {}),
      premultiplyAlpha: options.premultiplyAlpha ? 'premultiply' : 'none',
      colorSpaceConversion: options.colorspaceConversion === 0 ? 'none' : 'default',
    });
  } catch (error) {
    throw cannotLoad(url, error);
  }
}

export const loadImage: typeof loadElement = (...args) =>
  isPage() ? loadElement(...args) : loadBitmap(...args);

function openSoftwareCanvas(width: number, height: number): CanvasRenderingContext2D {
  const canvas = (
    isPage() ? document.createElement('canvas') : new OffscreenCanvas(1, 1)
  ) as HTMLCanvasElement;
  return Object.assign(canvas, { width, height }).getContext('2d', { willReadFrequently: true })!;
}

/** A crash blanks a canvas, so it is copied to one that stays off the GPU. Anything else is kept as it is. */
export function keepSource<Source>(source: Source): Source {
  const canvas = source as HTMLCanvasElement | undefined;
  if (!canvas?.getContext || !canvas.width || !canvas.height) return source;
  const { width, height } = canvas;
  const [reader, copy] = [openSoftwareCanvas(width, height), openSoftwareCanvas(width, height)];
  // In Chromium a canvas that another was drawn into still loses that picture, so the pixels are read out.
  reader.drawImage(canvas, 0, 0);
  copy.putImageData(reader.getImageData(0, 0, width, height), 0, 0);
  return copy.canvas as Source;
}
