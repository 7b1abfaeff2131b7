import type { BufferShadow } from './buffers.js';
import type { Command } from './command.js';
import type { ImageStore } from './images.js';
import { shadowOf, type Loose, type Shadow } from './shadow.js';

/*
 * A pass that loads depth or stencil and stores it need not change it. three.js, for one, ends each frame with a quad
 * over a depth buffer that it never clears. Taken for a write, that would tie each frame to the one before.
 */

const VERTEX_STAGE = 1;

/** Only a small pass is compared with the one before. */
const MAX_SLOTS = 256;

const descriptorOf = (shadow: Shadow | undefined): Loose => (shadow as Loose)?.descriptor;

/** The descriptors of the pipelines of a pass, its bundles included. */
function pipelinesOf(used: readonly Shadow[], found: GPURenderPipelineDescriptor[] = []): typeof found {
  for (const shadow of used) {
    const descriptor = descriptorOf(shadow);
    if (descriptor?.vertex) found.push(descriptor);
    else if (!descriptor) pipelinesOf(shadow.reads, found);
  }
  return found;
}

const facesOf = ({ depthStencil }: GPURenderPipelineDescriptor): GPUStencilFaceState[] => [
  depthStencil?.stencilFront ?? {},
  depthStencil?.stencilBack ?? {},
];

const writesStencil = (pipeline: GPURenderPipelineDescriptor): boolean =>
  pipeline.depthStencil?.stencilWriteMask !== 0 &&
  facesOf(pipeline).some((face) =>
    [face.failOp, face.depthFailOp, face.passOp].some((op) => op && op !== 'keep'),
  );

const writesDepth = ({ depthStencil }: GPURenderPipelineDescriptor): boolean =>
  !!depthStencil?.depthWriteEnabled;

/** Whether the depth that a pipeline writes follows from its vertex stage alone. */
const isGeometric = (pipeline: GPURenderPipelineDescriptor): boolean =>
  !pipeline.multisample?.alphaToCoverageEnabled &&
  facesOf(pipeline).every(({ compare = 'always' }) => compare === 'always') &&
  !/discard|frag_depth|sample_mask/.test(descriptorOf(shadowOf(pipeline.fragment?.module))?.code);

function contentsOf(shadow: Shadow): Iterable<unknown> {
  const { mirror, mirrorAt, size } = shadow as BufferShadow;
  return mirror
    ? mirror.ints.subarray(mirrorAt, mirrorAt + (size >> 2))
    : shadow.parts.map(({ version }) => version);
}

/** All that the vertex stage of a pass depends on, if that is known. */
function geometryOf({ calls, used }: Command): unknown[] | undefined {
  const facts = calls.transcript();
  const addContents = (shadow: Shadow | undefined): unknown =>
    facts.push(...(shadow ? contentsOf(shadow) : []));
  if (facts.includes('executeBundles')) return undefined;
  for (const shadow of used) {
    const { layout, entries = [] } = descriptorOf(shadow) ?? {};
    const slots: GPUBindGroupLayoutEntry[] | undefined = descriptorOf(shadowOf(layout))?.entries;
    addContents(shadow);
    for (const { binding, resource } of entries) {
      const visibility = slots?.find((slot) => slot.binding === binding)?.visibility ?? VERTEX_STAGE;
      if (visibility & VERTEX_STAGE) addContents(shadowOf(resource.buffer ?? resource));
    }
  }
  return facts;
}

/**
 * Whether a pass that loads and stores an image leaves it as it is. Each depth test keeps the least, the greatest or
 * the newest value, so drawing the same geometry a second time changes nothing.
 */
export function leavesAlone(command: Command, image: ImageStore): boolean {
  const pipelines = pipelinesOf(command.used);
  if (image.aspect === 'stencil-only') return !pipelines.some(writesStencil);
  if (!pipelines.some(writesDepth)) return true;
  const isSimple = command.calls.slots <= MAX_SLOTS && pipelines.every(isGeometric);
  const geometry = isSimple ? geometryOf(command) : undefined;
  const last = image.lastDrawn;
  const isRepeat =
    last &&
    last.version === image.version &&
    last.version?.step.action &&
    geometry?.length === last.geometry.length &&
    geometry.every((fact, index) => Object.is(fact, last.geometry[index]));
  if (!isRepeat) image.lastDrawn = geometry && { geometry };
  return !!isRepeat;
}
