export { createWebGLDevice, type WebGLDeviceOptions } from './backends/webgl/index.js';
export { createWebGPUDevice, type WebGPUDevice, type WebGPUDeviceOptions } from './backends/webgpu/index.js';
export * from './core/codes.js';
export {
  CooplevelError,
  InvalidCallError,
  NotAvailableError,
  RecoveryError,
  ResourceLostError,
} from './core/errors.js';
export { codeName, failed, succeeded } from './core/results.js';
export type { Code, CooperativeLevel, DeviceState, Outcome } from './core/results.js';
export type {
  Device,
  DeviceEventMap,
  DeviceOptions,
  Frame,
  LossCause,
  Progress,
  RecoveryReport,
  ReloadContext,
  Reloader,
  Resource,
  ResourceReport,
  Size,
} from './core/types.js';
