import { BufferShadow } from './buffers.js';
import type { Command } from './command.js';
import { extentOf } from './descriptors.js';
import { aspectsOf, blockOf } from './formats.js';
import type { ImageStore } from './images.js';
import { ignore, NONE, shadowOf, WHOLE, type Loose, type Part } from './shadow.js';
import { TextureShadow } from './textures.js';

/* What each call of a command encoder reads and writes. The browser has checked the types of the arguments. */

const partsOf = (handle: unknown): readonly Part[] => shadowOf(handle)?.parts ?? NONE;

const imagesOf = partsOf as (view: unknown) => readonly ImageStore[];

export function writeQuery({ outputs }: Command, set: unknown, index: number | undefined): void {
  const query = partsOf(set)[index!];
  if (query) outputs.push([query, WHOLE, true]);
}

function readBuffer(command: Command, handle: unknown): void {
  command.inputs.push(...partsOf(handle));
  command.source = shadowOf(handle);
}

function writeBuffer(command: Command, handle: unknown, offset = 0, size?: number, isDense = true): void {
  const buffer = shadowOf(handle);
  if (!(buffer instanceof BufferShadow)) return;
  size ??= buffer.size - offset;
  if (+size) command.outputs.push([buffer.store, buffer.boxOf(+offset, +size), isDense]);
  else command.inputs.push(buffer.store);
}

function regionOf(image: GPUTexelCopyTextureInfo, size: unknown): Command['outputs'] {
  const texture = shadowOf(image.texture);
  return texture instanceof TextureShadow ? texture.region(image, size) : [];
}

function readTexture({ inputs }: Command, image: GPUTexelCopyTextureInfo, size: unknown): void {
  for (const [part] of regionOf(image, size)) inputs.push(part);
}

/** The shape of the bytes that a copy of texels takes. */
export function linearLayout(
  { texture: { format }, aspect = 'all' }: GPUTexelCopyTextureInfo,
  layout: GPUTexelCopyBufferLayout,
  size: unknown,
): Record<'rowBytes' | 'rows' | 'images' | 'bytesPerRow' | 'rowsPerImage' | 'length', number> {
  const [blockBytes, blockWidth, blockHeight] = blockOf(
    format,
    aspect === 'all' ? aspectsOf(format)[0]! : aspect,
  );
  const [width, height, images] = extentOf(size) as [number, number, number];
  const rowBytes = Math.ceil(width / blockWidth) * blockBytes;
  const rows = Math.ceil(height / blockHeight);
  const bytesPerRow = Math.trunc(layout.bytesPerRow ?? rowBytes);
  const rowsPerImage = Math.trunc(layout.rowsPerImage ?? rows);
  const length =
    rowBytes && rows && images && bytesPerRow * (rowsPerImage * (images - 1) + rows - 1) + rowBytes;
  return { rowBytes, rows, images, bytesPerRow, rowsPerImage, length };
}

function attach(command: Command, image: ImageStore, load: GPULoadOp | undefined, store?: GPUStoreOp): void {
  // A pass draws to one slice of a 3D level.
  const isWhole = image.size()[2] === 1;
  if (load !== 'clear') command.inputs.push(image);
  const isDense = isWhole && (load === 'clear' || store === 'discard');
  if (load && !isDense && image.aspect !== 'all') command.loaded.push(image);
  else if (load) command.outputs.push([image, WHOLE, isDense]);
}

function beginPass(command: Command, descriptor?: Partial<GPURenderPassDescriptor>): void {
  const { colorAttachments = [], depthStencilAttachment: depth, timestampWrites: times } = descriptor ?? {};
  for (const color of colorAttachments) {
    if (!color) continue;
    for (const image of imagesOf(color.view)) attach(command, image, color.loadOp, color.storeOp);
    for (const image of imagesOf(color.resolveTarget)) attach(command, image, 'clear');
  }
  for (const image of imagesOf(depth?.view)) {
    if (image.aspect === 'stencil-only') attach(command, image, depth!.stencilLoadOp, depth!.stencilStoreOp);
    else attach(command, image, depth!.depthLoadOp, depth!.depthStoreOp);
  }
  writeQuery(command, times?.querySet, times?.beginningOfPassWriteIndex);
  writeQuery(command, times?.querySet, times?.endOfPassWriteIndex);
}

export const FOOTPRINTS: Record<string, (command: Command, ...args: Loose[]) => void> = {
  beginRenderPass: beginPass,
  beginComputePass: beginPass,
  clearBuffer: writeBuffer,
  writeTimestamp: writeQuery,
  pushDebugGroup: ignore,
  popDebugGroup: ignore,
  insertDebugMarker: ignore,
  copyBufferToBuffer(command, source: GPUBuffer, ...rest) {
    const [from, target, to, size = source.size - from] = rest.length < 3 ? [0, rest[0], 0, rest[1]] : rest;
    readBuffer(command, source);
    writeBuffer(command, target, to, size);
    if (command.source) command.range = [+from, +to, +size];
  },
  copyBufferToTexture(command, source, target, size) {
    readBuffer(command, source.buffer);
    command.outputs.push(...regionOf(target, size));
  },
  copyTextureToBuffer(command, source, target, size) {
    const { rowBytes, rows, images, length } = linearLayout(source, target, size);
    readTexture(command, source, size);
    writeBuffer(command, target.buffer, target.offset, length, length === rowBytes * rows * images);
  },
  copyTextureToTexture(command, source, target, size) {
    readTexture(command, source, size);
    command.outputs.push(...regionOf(target, size));
  },
  resolveQuerySet(command, set: GPUQuerySet, first, count, target, offset) {
    command.inputs.push(...partsOf(set).slice(first, +first + +count));
    writeBuffer(command, target, offset, 8 * count);
    if (set.type === 'timestamp') command.caveat = 'Its timestamps were taken again, on the new device.';
  },
};
