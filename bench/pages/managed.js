import { createManagedWebGLDevice, createManagedWebGPUDevice } from 'cooplevel/managed';
import { heapBytes } from './common.js';

export const openManagedDevice = (canvas, api) =>
  api === 'webgl' ? createManagedWebGLDevice(canvas) : createManagedWebGPUDevice({ canvas });

/** Keeps the highest memory use that `sample` has seen, the heap's less `baseline`. */
export function createPeakMeter(device, baseline = 0) {
  const peak = { counted: 0, heap: 0 };
  return {
    peak,
    sample() {
      // The heap first, since the pool may tidy up when it is asked.
      peak.heap = Math.max(peak.heap, heapBytes() - baseline);
      peak.counted = Math.max(peak.counted, device.memory.retainedBytes);
    },
  };
}
