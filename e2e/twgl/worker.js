import { open } from './scene.js';

onmessage = async ({ data: url }) => {
  const { device, gl, make, show } = open(2);
  const texture = make.createTexture({ src: url, flipY: 1, minMag: gl.NEAREST });
  device.addEventListener('restored', () => postMessage(show(texture.value)));
  await device.ready();
  postMessage(show(texture.value));
};
