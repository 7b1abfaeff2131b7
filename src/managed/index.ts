export type { ManagedDevice, ManagedOptions, ManagedReport, MemoryUse, Unrestored } from './types.js';
