import { patchAccessor, patchMethod, uncurry, type Method } from '../patch.js';
import { createBuffer } from './buffers.js';
import { CONTEXT_METHODS } from './canvas.js';
import { passThrough } from './descriptors.js';
import { USUAL_CALLS } from './draws.js';
import { createCommandEncoder, encoderMethods } from './encoders.js';
import { importExternalTexture } from './external.js';
import { destroyBuffer, getMappedRange, mapAsync, mapState, unmap } from './mapping.js';
import { ask, creators, forward, getBindGroupLayout } from './objects.js';
import { createRenderBundleEncoder, HOT_CALLS, passMethods, recordHot } from './passes.js';
import { submit, writeBuffer } from './queue.js';
import { popErrorScope, pushErrorScope } from './scopes.js';
import { managed, type Handler, type Loose, type Shadow } from './shadow.js';
import { createTexture, createView } from './textures.js';
import { copyExternalImageToTexture, writeTexture } from './uploads.js';

type Table<Entry> = Record<string, Record<string, Entry>>;

const destroy: Handler<Shadow> = (self) => self.destroy();
const usage: Handler<Shadow & { usage?: number }> = (self, _, original) =>
  self.usage ?? original.call(self.handle);

/** The methods of managed objects, by interface. */
const methods = (): Table<Handler<Loose>> => ({
  GPUDevice: {
    ...creators(),
    createBuffer,
    createTexture,
    createCommandEncoder,
    createRenderBundleEncoder,
    importExternalTexture,
    pushErrorScope,
    popErrorScope,
    destroy({ pool }: Shadow, _, original) {
      pool.isDestroyed = true;
      pool.dispose();
      original.call(pool.raw);
    },
  },
  GPUQueue: { submit, writeTexture, copyExternalImageToTexture, onSubmittedWorkDone: ask },
  GPUBuffer: { mapAsync, getMappedRange, unmap, destroy: destroyBuffer },
  GPUTexture: { createView, destroy },
  GPUQuerySet: { destroy },
  GPUShaderModule: { getCompilationInfo: ask },
  GPUComputePipeline: { getBindGroupLayout },
  GPURenderPipeline: { getBindGroupLayout },
  GPUCommandEncoder: encoderMethods(),
  GPURenderPassEncoder: passMethods(),
  GPUComputePassEncoder: passMethods(),
  GPURenderBundleEncoder: passMethods(),
  GPUResourceTable: { insert: forward, remove: forward, update: forward, destroy },
});

/** The attributes that a handle would get wrong. The others never change, and outlive its device. */
const getters = (): Table<Handler<Loose>> => ({
  GPUDevice: { lost: ({ pool }: Shadow) => pool.lost.promise },
  GPUBuffer: { usage, mapState },
  GPUTexture: { usage },
});

const handledBy =
  (handler: Handler<Loose>) =>
  (original: Method): Method =>
    function (this: unknown, ...args) {
      const self = managed(this);
      return self ? handler(self, args, original) : passThrough(original, this, args);
    };

export const prototypeOf = (name: string): object | undefined => (globalThis as Loose)[name]?.prototype;

let isPatched = false;

/** Wraps WebGPU's prototypes, once. The objects of devices that are not managed pass straight through. */
export function patchInterfaces(): void {
  if (isPatched) return;
  isPatched = true;
  for (const [name, table] of Object.entries(methods())) {
    const prototype = prototypeOf(name);
    for (const method in table) patchMethod(prototype, method, handledBy(table[method]!));
    for (const method in HOT_CALLS) {
      const usual = name === 'GPURenderPassEncoder' ? USUAL_CALLS[method] : undefined;
      patchMethod(prototype, method, (original) => {
        const general = recordHot(method, original);
        return usual?.(uncurry(original), general) ?? general;
      });
    }
  }
  for (const [name, table] of Object.entries(getters()))
    for (const key in table) patchAccessor(prototypeOf(name), key, 'get', handledBy(table[key]!));
  for (const method in CONTEXT_METHODS)
    patchMethod(prototypeOf('GPUCanvasContext'), method, CONTEXT_METHODS[method]!);
  patchMethod(prototypeOf('GPUQueue'), 'writeBuffer', writeBuffer);
}
