export type { ManagedDevice, ManagedOptions, ManagedReport, MemoryUse, Unrestored } from './types.js';
export { createManagedWebGPUDevice, type ManagedWebGPUDeviceOptions } from './webgpu/index.js';
export { createManagedWebGLDevice, type ManagedWebGLDeviceOptions } from './webgl/index.js';
