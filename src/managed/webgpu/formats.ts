import { COPY_DST, COPY_SRC, RENDER_ATTACHMENT, TEXTURE_BINDING } from './usage.js';

/** The bytes in a block of texels, and its width and height. */
export type Block = readonly [bytes: number, width: number, height: number];

/** The first that matches a format gives its block. The packed formats, which none matches, take four bytes. */
const BLOCKS: readonly [RegExp, (match: string[]) => Block][] = [
  [/^astc-(\d+)x(\d+)/, ([, width, height]) => [16, +width!, +height!]],
  [/^(bc[14]|etc2-rgb8|eac-r11)/, () => [8, 4, 4]],
  [/^(bc|etc2|eac)/, () => [16, 4, 4]],
  [/^depth16/, () => [2, 1, 1]],
  [/^([rgba]+)(8|16|32)/, ([, channels, bits]) => [(channels!.length * +bits!) / 8, 1, 1]],
];

export function blockOf(format: GPUTextureFormat, aspect: GPUTextureAspect): Block {
  if (aspect === 'stencil-only') return [1, 1, 1];
  for (const [pattern, block] of BLOCKS) {
    const match = pattern.exec(format);
    if (match) return block(match);
  }
  return [4, 1, 1];
}

export function aspectsOf(format: GPUTextureFormat): GPUTextureAspect[] {
  const aspects = (['depth', 'stencil'] as const).filter((name) => format.includes(name));
  return aspects.length ? aspects.map((name) => `${name}-only` as const) : ['all'];
}

/** No copy reaches a multisampled image, or writes depth of more than 16 bits, so those go through a shader. */
export const needsShader = (format: string, samples: number): boolean =>
  samples > 1 || /^depth(24|32)/.test(format);

/** The usage that it takes to read a texture's images back, and to restore them. */
export function checkpointUsage(format: string, samples: number): [read: number, restore: number] {
  if (samples > 1) return [TEXTURE_BINDING, 0];
  return needsShader(format, 1)
    ? [COPY_SRC | TEXTURE_BINDING, COPY_DST | RENDER_ATTACHMENT]
    : [COPY_SRC, COPY_DST];
}
