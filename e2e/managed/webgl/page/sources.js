/* Uploads from every kind of source, each spoiled straight after the call. */
import { shapedFrames } from '../../../support/frames.js';
import { buffer, noise, readBuffer, sample, texture, until } from './kit.js';

/** Large enough for the browser to keep a 2D canvas on the GPU. */
const SIZE = 300;

function picture(canvas, shade = 0) {
  const context = Object.assign(canvas, { width: SIZE, height: SIZE }).getContext('2d');
  context.fillStyle = `rgb(200 ${shade} 30 / 0.6)`;
  context.fillRect(0, 0, SIZE, 100);
  context.fillStyle = '#3a7';
  context.fillRect(50, 120, 100, 170);
  return canvas;
}

const element = (shade) => picture(document.createElement('canvas'), shade);
const wipe = (canvas) => canvas.getContext('2d').clearRect(0, 0, SIZE, SIZE);
const close = (source) => source.close();
const blobOf = (canvas) => new Promise((resolve) => canvas.toBlob(resolve));

async function load(src, properties) {
  const image = Object.assign(new Image(), properties, { src });
  await image.decode();
  return image;
}

function glCanvas(canvas) {
  const gl = Object.assign(canvas, { width: SIZE, height: SIZE }).getContext('webgl');
  gl.clearColor(0.1, 0.4, 0.3, 0.5);
  gl.clear(gl.COLOR_BUFFER_BIT);
  return canvas;
}

const dropContext = (canvas) => canvas.getContext('webgl').getExtension('WEBGL_lose_context').loseContext();

/** Opaque, since Firefox uploads a translucent stream and its frames differently. */
async function video() {
  const canvas = document.createElement('canvas');
  canvas.getContext('2d', { alpha: false });
  const made = Object.assign(document.createElement('video'), {
    muted: true,
    srcObject: canvas.captureStream(),
  });
  const timer = setInterval(() => picture(canvas), 20);
  await made.play();
  await until(() => made.videoWidth && made.currentTime);
  clearInterval(timer);
  return made;
}

const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"><circle cx="6" cy="7" r="6" fill="teal"/></svg>';

const unload = (image) => (image.src = 'data:,');

/** How to make each, and how to spoil it. */
const SOURCES = {
  'an image': [() => load(element().toDataURL()), unload],
  'an image whose address is revoked': [
    async () => {
      const image = await load(URL.createObjectURL(await blobOf(element())));
      URL.revokeObjectURL(image.src);
      return image;
    },
    unload,
  ],
  'an SVG image': [() => load('data:image/svg+xml,' + SVG, { width: 48, height: 32 }), unload],
  ImageData: [() => new ImageData(new Uint8ClampedArray(noise(256).buffer), 8), ({ data }) => data.fill(0)],
  'a 2D canvas': [element, wipe],
  'an OffscreenCanvas': [() => picture(new OffscreenCanvas(1, 1)), wipe],
  'a WebGL canvas': [() => glCanvas(document.createElement('canvas')), dropContext],
  'a bitmap of a canvas': [() => createImageBitmap(element()), close],
  'a bitmap that is not premultiplied': [
    async () => createImageBitmap(await blobOf(element()), { premultiplyAlpha: 'none' }),
    close,
  ],
  'a transferred bitmap': [() => picture(new OffscreenCanvas(1, 1)).transferToImageBitmap(), () => {}],
  'a video': [video, (made) => (made.srcObject = null)],
  'a VideoFrame of a canvas': [() => new VideoFrame(element(), { timestamp: 1 }), close],
  'a planar VideoFrame': [
    () => new VideoFrame(noise(384), { format: 'I420', codedWidth: 16, codedHeight: 16, timestamp: 2 }),
    close,
  ],
};

async function everySource(gl, { outage }) {
  const images = [];
  for (const [name, [make, spoil]] of Object.entries(SOURCES)) {
    if (name.includes('VideoFrame') && !globalThis.VideoFrame) continue;
    const source = await make();
    for (const option of [0, 1]) {
      gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, option);
      gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, option);
      images.push([name, texture(gl)]);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source);
    }
    spoil(source);
  }
  await outage();
  return images.map(([name, image]) => `${name}: ${sample(gl, image)}`);
}

async function everyFrame(gl, { outage }) {
  const images = shapedFrames(noise).map(([name, frame]) => {
    const image = texture(gl);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, frame);
    frame.close();
    return [name, image];
  });
  await outage();
  return images.map(([name, image]) => `${name}: ${sample(gl, image)}`);
}

async function reusedSources(gl, { outage }) {
  const canvas = document.createElement('canvas');
  const bytes = new Uint8Array(64);
  const images = [];
  const buffers = [];
  for (const round of [1, 2]) {
    images.push(texture(gl));
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, picture(canvas, 100 * round));
    bytes.set(noise(64, round));
    images.push(texture(gl));
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 4, 4, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    buffers.push(buffer(gl, gl.ARRAY_BUFFER, bytes));
  }
  wipe(canvas);
  bytes.fill(0);
  await outage();
  const contents = buffers.map(
    (made) => (gl.bindBuffer(gl.ARRAY_BUFFER, made), readBuffer(gl, gl.ARRAY_BUFFER)),
  );
  return [contents, images.map((image) => sample(gl, image))];
}

async function partsOfSources(gl, { outage, device }) {
  const images = [];
  gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, 40);
  gl.pixelStorei(gl.UNPACK_SKIP_ROWS, 90);
  const pixels = new ImageData(new Uint8ClampedArray(noise(4 * SIZE * SIZE).buffer), SIZE);
  const decoded = [await createImageBitmap(element()), await load(element().toDataURL())];
  for (const source of [element(), pixels, ...decoded]) {
    for (const flips of [0, 1]) {
      gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, flips);
      images.push(texture(gl));
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 32, 40, 0, gl.RGBA, gl.UNSIGNED_BYTE, source);
    }
  }
  // The clone of the bitmap is kept whole, once.
  const wholes = device && Math.floor(device.memory.retainedBytes / (4 * SIZE * SIZE));
  if (device && wholes !== 1) throw new Error(`The parts are charged as ${wholes} whole pictures.`);
  await outage();
  for (const name of [gl.UNPACK_SKIP_PIXELS, gl.UNPACK_SKIP_ROWS]) gl.pixelStorei(name, 0);
  return images.map((image) => sample(gl, image));
}

async function sourceInACorner(gl, { outage, device }) {
  const image = texture(gl);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 512, 512, 0, gl.RGBA, gl.UNSIGNED_BYTE, noise(1 << 20));
  for (let round = 0; round < 20; round++)
    gl.texSubImage2D(gl.TEXTURE_2D, 0, round ? 0 : 200, 0, gl.RGBA, gl.UNSIGNED_BYTE, element(10 * round));
  if (device?.memory.retainedBytes > 2e6 || device?.memory.checkpoints)
    throw new Error('Hidden uploads were kept.');
  await outage();
  return sample(gl, image);
}

async function imagesOfAnotherSize(gl, { outage }) {
  const svg =
    '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="900"><circle r="700" fill="red"/></svg>';
  const dense = await load('', { srcset: `${URL.createObjectURL(await blobOf(element()))} 2x` });
  const small = await load(`data:image/svg+xml,${encodeURIComponent(svg)}`, { width: 64, height: 64 });
  const image = texture(gl);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, dense);
  gl.texSubImage2D(gl.TEXTURE_2D, 0, 200, 200, gl.RGBA, gl.UNSIGNED_BYTE, small);
  await outage();
  return sample(gl, image);
}

async function wideColors(gl, { outage }) {
  const context = new OffscreenCanvas(4, 4).getContext('2d', { colorSpace: 'display-p3' });
  context.fillStyle = 'color(display-p3 1 0 0)';
  context.fillRect(0, 0, 4, 4);
  const upload = () => {
    const image = texture(gl);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, context.canvas);
    return image;
  };
  const images = [upload()];
  gl.unpackColorSpace = 'display-p3';
  images.push(upload());
  await outage();
  return images.map((image) => sample(gl, image));
}

/** No GPU can read such a texture back. Each place is filled many times, and overlaps its neighbours. */
const tileCache = (extension, make, fill) =>
  async function (gl, { outage, checkpoint, device }) {
    if (extension && !gl.getExtension(extension)) throw new Error(`${extension} is missing.`);
    const image = texture(gl);
    make(gl);
    for (let round = 0; round < 60; round++) {
      fill(gl, 24 * ((round * 2) % 3), round);
      if (round % 20 === 19) await checkpoint();
    }
    fill(gl, 24, 99);
    if (device?.memory.retainedBytes > 25_000) throw new Error('Hidden uploads were kept.');
    await outage();
    return sample(gl, image);
  };

const DXT1 = 0x83f0;

const compressedTiles = tileCache(
  'WEBGL_compressed_texture_s3tc',
  (gl) => gl.texStorage2D(gl.TEXTURE_2D, 1, DXT1, 128, 32),
  (gl, x, seed) => gl.compressedTexSubImage2D(gl.TEXTURE_2D, 0, x, 0, 32, 32, DXT1, noise(512, seed + 1)),
);

const alphaTiles = tileCache(
  undefined,
  (gl) => gl.texImage2D(gl.TEXTURE_2D, 0, gl.ALPHA, 128, 32, 0, gl.ALPHA, gl.UNSIGNED_BYTE, null),
  (gl, x, seed) => {
    const tile = new ImageData(new Uint8ClampedArray(noise(4096, seed + 1).buffer), 32);
    gl.texSubImage2D(gl.TEXTURE_2D, 0, x, 0, gl.ALPHA, gl.UNSIGNED_BYTE, tile);
  },
);

export const cases = {
  'a cache of compressed tiles': compressedTiles,
  'an ALPHA atlas that is filled from images': alphaTiles,
  'a canvas with colours that sRGB lacks': wideColors,
  'a source that is uploaded to one corner again and again': sourceInACorner,
  'images whose natural size is not that of the upload': imagesOfAnotherSize,
  'video frames of every shape': everyFrame,
  'parts of image sources': partsOfSources,
  'every kind of image source, as it was at the call': everySource,
  'every kind of image source, on WebGL 1': Object.assign((...args) => everySource(...args), { version: 1 }),
  'a canvas and an array that were used for two uploads and then cleared': reusedSources,
};
