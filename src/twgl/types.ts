import type * as twgl from 'twgl.js';
import type { Reloader, Resource, WebGLContext } from '../core/types.js';

export type { WebGLContext };

export const TWGL_FUNCTIONS = [
  'addExtensionsToContext',
  'createBufferInfoFromArrays',
  'createFramebufferInfo',
  'createProgramInfo',
  'createTexture',
  'createUniformBlockInfo',
  'createVertexArrayInfo',
] as const;

/** The app's own copy of twgl, so that its `setDefaults` hold and this package depends on nothing. */
export type Twgl = Pick<typeof twgl, (typeof TWGL_FUNCTIONS)[number]>;

/** How to make one kind of twgl object. `dependsOn` is only for order: values are read from the resources. */
export type Recipe<Value> = Reloader<WebGLContext, Value>;

export interface ResourceOptions {
  /** Shown in errors and reports. */
  name?: string;
  /** Resources to build first, for a function that reads their values. */
  dependsOn?: readonly Resource[];
}

/** twgl's, without the callbacks: an error goes to the device's `failed` event and `ready()`. */
export type ProgramOptions = Omit<twgl.ProgramOptions, 'callback' | 'errorCallback'> & ResourceOptions;

export type TextureOptions = twgl.TextureOptions & ResourceOptions;

/** twgl's, where an existing attachment is a resource. */
export type AttachmentOptions = Omit<twgl.AttachmentOptions, 'attachment'> & {
  attachment?: Resource<WebGLTexture | WebGLRenderbuffer>;
};

/** A side that is left out follows the canvas. */
export interface FramebufferOptions extends ResourceOptions {
  width?: number;
  height?: number;
}

/** twgl's, where an existing buffer is a resource. */
export type UniformBlockOptions = Omit<twgl.UniformBlockInfoOptions, 'buffer'> &
  ResourceOptions & { buffer?: Resource<WebGLBuffer> };

/** twgl's functions of the same names, without `gl`. Each registers one resource. */
export interface TwglResources {
  createProgramInfo(shaders: readonly string[], options?: ProgramOptions): Resource<twgl.ProgramInfo>;
  /** The arrays are read again at each rebuild. A function is called again, and may return existing buffers. */
  createBufferInfoFromArrays(
    arrays: twgl.Arrays | (() => twgl.Arrays),
    options?: ResourceOptions,
  ): Resource<twgl.BufferInfo>;
  createVertexArrayInfo(
    programs: Resource<twgl.ProgramInfo> | readonly Resource<twgl.ProgramInfo>[],
    buffers: Resource<twgl.BufferInfo>,
    options?: ResourceOptions,
  ): Resource<twgl.VertexArrayInfo>;
  /** With URLs in `src`, the resource is built once they have loaded. */
  createTexture(options?: TextureOptions): Resource<WebGLTexture>;
  /** Comes back empty. To fill it again, draw in a reloader that depends on it. */
  createFramebufferInfo(
    attachments?: readonly AttachmentOptions[],
    options?: FramebufferOptions,
  ): Resource<twgl.FramebufferInfo>;
  /** WebGL 2 only. Comes back with the values that it had. */
  createUniformBlockInfo(
    program: Resource<twgl.ProgramInfo>,
    blockName: string,
    options?: UniformBlockOptions,
  ): Resource<twgl.UniformBlockInfo>;
}
