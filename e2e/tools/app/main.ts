import { createWebGLDevice, type WebGPUDevice } from 'cooplevel';

// @ts-expect-error The types are real ones, and not `any`, though this app has no @webgpu/types.
export const notAQueue: WebGPUDevice['native']['queue'] = 0;

const device = createWebGLDevice(document.querySelector('canvas')!, { version: 2 });
device.register({ name: 'state', create: (gl) => gl.enable(gl.SCISSOR_TEST) });
device.run((gl, { time }) => {
  // One colour on a canvas that is otherwise empty is a picture too.
  gl.scissor((time / 8) % 120, 40, 40, 40);
  gl.clearColor(0, 0, 0, 1);
  gl.clear(gl.COLOR_BUFFER_BIT);
});
