import { createWebGLDevice, createWebGPUDevice } from 'cooplevel';

/** The rows lose one device many times in a row, which is no crash loop. */
const patient = { maxLosses: 1000 };

export const openDevice = (canvas, api) =>
  api === 'webgl' ? createWebGLDevice(canvas, patient) : createWebGPUDevice({ canvas, ...patient });
