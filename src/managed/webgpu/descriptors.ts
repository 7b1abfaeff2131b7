import { InvalidCallError } from '../../core/errors.js';
import type { Method } from '../patch.js';
import type { Pool } from './pool.js';
import { realm, shadowOf, tagOf, type Loose } from './shadow.js';

const words = (text: string): string[] => text.split(/\s+/);

/** The members of WebGPU's dictionaries that may hold a dictionary or a sequence. */
const NESTED = /* @__PURE__ */ new Set(
  /* @__PURE__ */ words(`alpha attributes bindGroupLayouts blend buffer buffers clearValue color colorAttachments
  colorFormats compilationHints compute constants defaultQueue depthStencil depthStencilAttachment entries
  externalTexture fragment multisample origin primitive requiredFeatures requiredLimits resource sampler size
  stencilBack stencilFront storageTexture targets texture timestampWrites toneMapping vertex viewFormats`),
);

/** Of these the browser reads the own keys, whatever they are. */
const RECORDS = ['constants', 'requiredLimits'];

/** The other members. Of the getters that an app's class has, only these may be called. */
const FLAT =
  /* @__PURE__ */ words(`a access addressModeU addressModeV addressModeW alphaMode alphaToCoverageEnabled arrayLayerCount
  arrayStride aspect b baseArrayLayer baseMipLevel beginningOfPassWriteIndex binding bytesPerRow code colorSpace
  compare count cullMode depthBias depthBiasClamp depthBiasSlopeScale depthClearValue depthCompare depthFailOp
  depthLoadOp depthOrArrayLayers depthReadOnly depthSlice depthStencilFormat depthStoreOp depthWriteEnabled device
  dimension dstFactor endOfPassWriteIndex entryPoint failOp featureLevel flipY forceFallbackAdapter format frontFace
  g hasDynamicOffset height immediateSize label layout loadOp lodMaxClamp lodMinClamp magFilter mappedAtCreation mask
  maxAnisotropy maxDrawCount minBindingSize minFilter mipLevel mipLevelCount mipmapFilter mode module multisampled
  occlusionQuerySet offset operation passOp powerPreference premultipliedAlpha querySet r resolveTarget rowsPerImage
  sampleCount sampleType shaderLocation source srcFactor stencilClearValue stencilLoadOp stencilReadMask
  stencilReadOnly stencilStoreOp stencilWriteMask stepMode storeOp stripIndexFormat swizzle
  textureBindingViewDimension topology type unclippedDepth usage view viewDimension visibility width writeMask x y z`);

const inherited = /* @__PURE__ */ new WeakMap<object, string[]>();

/** Of an object that is not a literal. Its other objects are the app's own, and keeping them could keep a long chain. */
function membersOf(value: Loose, prototype: object): string[] {
  const names = inherited.get(prototype) ?? [...NESTED, ...FLAT].filter((name) => name in prototype);
  // A class keeps its members, where an object of defaults may get more.
  if (Object.hasOwn(prototype, 'constructor')) inherited.set(prototype, names);
  const own = Object.keys(value).filter(
    (name) => NESTED.has(name) || FLAT.includes(name) || !isObject(value[name]),
  );
  return [...new Set([...own, ...names])];
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isGpuObject = (value: object): boolean => !!shadowOf(value) || tagOf(value).startsWith('GPU');

const isOfADevice = (value: object): boolean => /^GPU(?!$|Adapter|Canvas|Supported)/.test(tagOf(value));

/** Deeper than any descriptor goes, so what lies there is the app's own data, maybe a cycle. */
const MAX_DEPTH = 7;

/** Reads a descriptor once, as the browser would. Apps reuse and change theirs, and an iterator has one use. */
export function copyDictionary(value: Loose, depth = 0): Loose {
  if (!isObject(value)) return value;
  const result: Loose = {};
  const prototype = Object.getPrototypeOf(value) as object | null;
  const isLiteral = !prototype || prototype === Object.prototype;
  for (const name of isLiteral ? Object.keys(value) : membersOf(value, prototype)) {
    const member = (value as Loose)[name];
    if (NESTED.has(name))
      result[name] = RECORDS.includes(name) && isObject(member) ? { ...member } : copy(member, depth + 1);
    // An image that is spread into a texture's descriptor brings its pixels along.
    else if (!ArrayBuffer.isView(member) || FLAT.includes(name)) result[name] = member;
  }
  return result;
}

/** The same for any argument. WebGPU's own objects stay as they are. */
export function copy(value: Loose, depth = 0): Loose {
  if (!isObject(value) || depth > MAX_DEPTH) return value;
  // Pyodide's dictionaries are maps.
  if (Symbol.iterator in value && !(value instanceof Map))
    return [...(value as unknown[])].map((item) => copy(item, depth + 1));
  return isGpuObject(value) ? value : copyDictionary(value, depth);
}

export const copyAll = (args: ArrayLike<unknown>): Loose[] => Array.from(args, (value) => copy(value));

/** Gives a copy with each handle replaced by its native object of the pool's current generation. */
export function translate(pool: Pool | undefined, value: Loose, descends = true): Loose {
  if (!realm.hasLost || !isObject(value)) return value;
  const shadow = shadowOf(value);
  if (shadow && shadow.pool === pool) return shadow.current();
  if (shadow || (pool && pool.generation > 1 && isOfADevice(value))) {
    // Chromium kills the tab if it is given objects from before and after a crash together.
    throw new InvalidCallError(
      `This ${tagOf(value)} is of another device. Create it on the one that uses it.`,
    );
  }
  if (!descends) return value;
  if (Array.isArray(value)) return value.map((item) => translate(pool, item));
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const result: Loose = {};
  for (const name in value) result[name] = translate(pool, (value as Loose)[name], NESTED.has(name));
  return result;
}

const isData = (value: Loose): boolean => value?.byteLength !== undefined;

/** Calls a method of an object that is not managed, which must not be given a handle that may be stale. */
export function passThrough(original: Method, receiver: unknown, args: ArrayLike<unknown>): unknown {
  if (!realm.hasLost || realm.isInside) return Reflect.apply(original, receiver, args);
  const checked = Array.from(args, (value) => (isData(value) ? value : translate(undefined, copy(value))));
  return original.apply(receiver, checked);
}

/** Reads a size or an origin, given as a sequence or as a dictionary. */
const triple = (value: Loose, names: string[], absent: number): number[] =>
  names.map((name, index) => Math.trunc(value?.[index] ?? value?.[name] ?? absent));

export const extentOf = (size: Loose): number[] => triple(size, ['width', 'height', 'depthOrArrayLayers'], 1);
export const originOf = (origin: Loose): number[] => triple(origin, ['x', 'y', 'z'], 0);

/** The bytes that `writeBuffer` or `setImmediates` takes, once the browser has accepted the range. */
export function viewOfData(data: Loose, start = 0, count?: number): Uint8Array {
  const unit: number = data.BYTES_PER_ELEMENT ?? 1;
  const skipped = Math.trunc(start) * unit;
  const length = count === undefined ? data.byteLength - skipped : Math.trunc(count) * unit;
  return length
    ? new Uint8Array(data.buffer ?? data, (data.byteOffset ?? 0) + skipped, length)
    : new Uint8Array();
}

/** Adds usage flags, unless the browser is going to refuse the app's own. */
export const withUsage = (descriptor: Loose, added: number): Loose =>
  added && descriptor.usage > 0 && descriptor.usage < 2 ** 31
    ? { ...descriptor, usage: descriptor.usage | added }
    : descriptor;
