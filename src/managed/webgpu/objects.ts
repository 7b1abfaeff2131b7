import { writesOf, type WriteTest } from './access.js';
import { BufferShadow } from './buffers.js';
import { copyAll, copyDictionary, translate } from './descriptors.js';
import { followFrames } from './external.js';
import type { Pool } from './pool.js';
import { noteCall } from './scopes.js';
import { ignore, OpaqueStore, Shadow, shadowOf, type Handler, type Loose } from './shadow.js';
import { TextureShadow, twinOf, type ViewShadow } from './textures.js';
import { STORAGE, STORAGE_BINDING, TEXTURE_BINDING } from './usage.js';
import { buildOnAny } from './weaker.js';

/** An object that its descriptor says all about. */
class Described extends Shadow {
  /** Of a shader module, what it writes. Of a bind group layout, the same for its one group. */
  writeTest: WriteTest | undefined = undefined;

  constructor(
    pool: Pool,
    handle: GPUObjectBase,
    method: string,
    readonly descriptor: Loose,
  ) {
    super(pool, handle, () => buildOnAny(this, method, { ...descriptor, label: handle.label }));
  }
}

/** No device allows more. */
const MAX_QUERIES = 4096;

function describeBindGroup(group: Described): void {
  const { layout, entries } = group.descriptor as GPUBindGroupDescriptor;
  const writeTest = shadowOf<Described>(layout)?.writeTest;
  const reads: Shadow[] = [];
  const writes: Shadow[] = [];
  for (const { binding, resource } of entries) {
    const bound = shadowOf<BufferShadow | ViewShadow>((resource as GPUBufferBinding).buffer ?? resource);
    if (!bound?.parts.length) continue;
    const isStorage = bound.usage & (bound instanceof BufferShadow ? STORAGE : STORAGE_BINDING);
    (isStorage && (writeTest?.(0, +binding) ?? true) ? writes : reads).push(bound);
  }
  group.reads = reads;
  followFrames(group);
  if (writes.length) group.writes = writes;
}

function describeLayout(layout: Described): void {
  const written = (layout.descriptor.entries as GPUBindGroupLayoutEntry[])
    .filter(
      ({ buffer, storageTexture: image }) =>
        buffer?.type === 'storage' || (image && image.access !== 'read-only'),
    )
    .map(({ binding }) => +binding);
  layout.writeTest = (_, binding) => written.includes(binding);
}

const track = (object: Shadow): void => object.pool.tracked.add(object);

function describePipeline(pipeline: Described): void {
  const { compute, fragment } = pipeline.descriptor;
  pipeline.isRacy = /atomic(Add|Sub|Exchange|Compare)/.test(
    shadowOf<Described>((compute ?? fragment)?.module)?.descriptor.code,
  );
  track(pipeline);
}

/** For each method, what to do with the new object besides keeping its descriptor. */
const CREATORS: Record<string, (object: Described) => unknown> = {
  createSampler: ignore,
  createShaderModule: track,
  createPipelineLayout: track,
  createComputePipeline: describePipeline,
  createRenderPipeline: describePipeline,
  createBindGroup: describeBindGroup,
  createBindGroupLayout(layout) {
    describeLayout(layout);
    track(layout);
  },
  createQuerySet(set) {
    const length = Math.min(set.handle.count, MAX_QUERIES);
    set.parts = Array.from({ length }, () => new OpaqueStore(set));
    track(set);
  },
  // An experiment of Chromium's, whose slots are not recorded.
  createResourceTable(table) {
    const { build } = table;
    table.build = () => (table.pool.report(table.name, 'Resource tables come back empty.'), build());
  },
};

function adopt(pool: Pool, handle: GPUObjectBase, method: string, descriptor: unknown): Described {
  const object = new Described(pool, handle, method, descriptor);
  CREATORS[method]!(object);
  return object;
}

/** A texture that is bound without a view must not pass on the strength of a flag that the pool added. */
function twinBoundTextures({ entries }: Loose): void {
  for (const entry of Array.isArray(entries) ? entries : []) {
    const texture = shadowOf(entry?.resource);
    if (texture instanceof TextureShadow && texture.added & TEXTURE_BINDING) entry.resource = twinOf(texture);
  }
}

const create =
  (method: string): Handler<Shadow<GPUDevice>> =>
  ({ pool }, args, original) => {
    const descriptor = copyDictionary(args[0]);
    if (!descriptor && original.length) return original.apply(pool.raw, args);
    if (method === 'createBindGroup') twinBoundTextures(descriptor);
    const object = adopt(pool, original.call(pool.raw, translate(pool, descriptor)), method, descriptor);
    noteCall(pool, object.build);
    return object.handle;
  };

const createAsync =
  (method: string): Handler<Shadow<GPUDevice>> =>
  ({ pool }, args, original) => {
    let descriptor: unknown;
    try {
      descriptor = copyDictionary(args[0]);
    } catch (error) {
      return Promise.reject(error);
    }
    return pool.persist<GPUObjectBase>(() => original.call(pool.raw, translate(pool, descriptor)), {
      arrive: (handle) => adopt(pool, handle, method, descriptor).handle,
    });
  };

export const creators = (): Record<string, Handler<Shadow<GPUDevice>>> => ({
  ...Object.fromEntries(Object.keys(CREATORS).map((method) => [method, create(method)])),
  createComputePipelineAsync: createAsync('createComputePipeline'),
  createRenderPipelineAsync: createAsync('createRenderPipeline'),
});

function writeTestOf({ layout, compute, fragment }: Loose, group: number): WriteTest | undefined {
  if (layout !== 'auto') {
    const given = shadowOf<Described>(layout)?.descriptor.bindGroupLayouts[group];
    return shadowOf<Described>(given)?.writeTest;
  }
  // A vertex shader cannot write.
  const stage = compute ?? fragment;
  const module = shadowOf<Described>(stage?.module);
  return (_, binding) =>
    module ? (module.writeTest ??= writesOf(String(module.descriptor.code)))(group, binding) : !!stage;
}

export const getBindGroupLayout: Handler<Described> = (pipeline, args, original) => {
  const build = (): GPUBindGroupLayout => original.apply(pipeline.current(), args);
  const layout = new Described(pipeline.pool, build(), '', undefined);
  layout.build = build;
  layout.writeTest = writeTestOf(pipeline.descriptor, +args[0]);
  noteCall(pipeline.pool, build);
  return layout.handle;
};

/** For a method that changes nothing that the pool keeps. */
export const forward: Handler<Shadow> = (self, args, original) =>
  original.apply(self.current(), translate(self.pool, copyAll(args)));

/** For a method without arguments whose promise a loss would reject. */
export const ask: Handler<Shadow> = (self, _, original) =>
  self.pool.persist(() => original.call(self.current()));
