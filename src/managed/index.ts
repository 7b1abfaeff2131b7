export type { ManagedDevice, ManagedOptions, ManagedReport, MemoryUse, Unrestored } from './types.js';
export { createManagedWebGPUDevice, type ManagedWebGPUOptions } from './webgpu/index.js';
export { createManagedWebGLDevice, type ManagedWebGLDeviceOptions } from './webgl/index.js';
