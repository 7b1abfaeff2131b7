export { withTwgl } from './resources.js';
export type {
  AttachmentOptions,
  FramebufferOptions,
  ProgramOptions,
  ResourceOptions,
  TextureOptions,
  TwglResources,
  UniformBlockOptions,
} from './types.js';
