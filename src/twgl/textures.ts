import type { TextureOptions } from 'twgl.js';
import { isThenable } from '../core/async.js';
import { check, ensure, type Rule } from '../core/validate.js';
import { keepSource, loadImage } from './images.js';
import type { Recipe, Twgl, WebGLContext } from './types.js';

const isUrl = (source: unknown): source is string => typeof source === 'string';

const aSource: Rule = [
  'a URL, an image, pixels, a list of those or a function',
  (src) => src == null || isUrl(src) || (Object(src) === src && !isThenable(src)),
];

/** twgl takes the context's unpack state for options that are left out, and a loss resets that state. */
function withUnpackState(gl: WebGLContext | undefined, options: TextureOptions): TextureOptions {
  if (!gl || gl.isContextLost()) return options;
  return {
    ...options,
    flipY: options.flipY ?? gl.getParameter(gl.UNPACK_FLIP_Y_WEBGL),
    premultiplyAlpha: options.premultiplyAlpha ?? gl.getParameter(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL),
    colorspaceConversion:
      options.colorspaceConversion ?? gl.getParameter(gl.UNPACK_COLORSPACE_CONVERSION_WEBGL),
  };
}

/** The faces of a cube or the slices of a volume, as opposed to pixels. */
const isImageList = (src: unknown): src is (string | TexImageSource)[] =>
  Array.isArray(src) && (isUrl(src[0]) || 'width' in Object(src[0]));

/** twgl uploads a list of images in later tasks, even when they have loaded. */
function uploadList(twgl: Twgl, gl: WebGLContext, options: TextureOptions): Promise<WebGLTexture> {
  return new Promise((resolve, reject) =>
    twgl.createTexture(gl, options, (error, texture) => {
      if (!error) return resolve(texture);
      gl.deleteTexture(texture);
      reject(new Error(String(error)));
    }),
  );
}

export function textureRecipe(
  twgl: Twgl,
  current: WebGLContext | undefined,
  given: TextureOptions,
): Recipe<WebGLTexture> {
  ensure(!('url' in given), 'Unknown option "url". Use src.');
  check('Option "src"', given.src, aSource);
  const options = withUnpackState(current, given);
  const source = isImageList(given.src) ? given.src.map(keepSource) : keepSource(given.src);
  // Kept, so that recovery needs no network and outlives a revoked object URL.
  let loaded = new Map<unknown, TexImageSource>();

  /** twgl's own loader cannot be aborted, and would upload to a dead texture. */
  async function load(list: (string | TexImageSource)[], signal: AbortSignal): Promise<TexImageSource[]> {
    const images = await Promise.all(
      list.map((item) => loaded.get(item) ?? (isUrl(item) ? loadImage(item, options, signal) : item)),
    );
    loaded = new Map(images.map((image, index) => [list[index], image]));
    signal.throwIfAborted();
    return images;
  }

  return {
    name: isUrl(source) && !/^(data|blob):/.test(source) ? source : 'texture',
    create(gl, context) {
      const src = typeof source === 'function' ? source(gl, options) : source;
      if (isImageList(src)) {
        return load(src, context.signal).then((images) => uploadList(twgl, gl, { ...options, src: images }));
      }
      const upload = (ready: TextureOptions['src']): WebGLTexture =>
        twgl.createTexture(gl, { ...options, src: ready });
      return isUrl(src) ? load([src], context.signal).then(([image]) => upload(image)) : upload(src);
    },
    release: (texture, gl) => gl.deleteTexture(texture),
  };
}
