import { createWebGLDevice, createWebGPUDevice } from 'cooplevel';

/** The rows lose one device many times in a row, which is no crash loop. */
const patient = { maxLosses: 1000 };

/** A WebGPU canvas whose picture can be read back. */
export const configuration = {
  format: navigator.gpu.getPreferredCanvasFormat(),
  usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
};

export const openDevice = (canvas, api) =>
  api === 'webgl'
    ? createWebGLDevice(canvas, patient)
    : createWebGPUDevice({ canvas, configuration, ...patient });
