import type { FramebufferInfo } from 'twgl.js';
import { anObject, check, checkOptions, type Rule } from '../core/validate.js';
import { aResource, resourceRules } from './rules.js';
import type { AttachmentOptions, FramebufferOptions, Recipe, Twgl, WebGLContext } from './types.js';

const aSide: Rule = ['a number of pixels, 1 or more', (value) => typeof value === 'number' && value >= 1];

const someAttachments: Rule = [
  'an array of objects',
  (value) => value === undefined || (Array.isArray(value) && value.every(anObject[1])),
];

export function framebufferRecipe(
  twgl: Twgl,
  attachments: readonly AttachmentOptions[] | undefined,
  options: FramebufferOptions,
): Recipe<FramebufferInfo> {
  check('The attachments', attachments, someAttachments);
  checkOptions(options, { ...resourceRules, width: aSide, height: aSide });
  const specs = attachments?.map((spec) => ({ ...spec }));
  const existing = specs?.flatMap(({ attachment }) => attachment ?? []) ?? [];
  existing.forEach((attachment) => check('An attachment', attachment, aResource));
  // Once built, the info stands in for the options: twgl.resizeFramebufferInfo() writes the new size there.
  let wanted = options;

  function release(info: FramebufferInfo, gl: WebGLContext): void {
    gl.deleteFramebuffer(info.framebuffer);
    info.attachments.forEach((attachment, index) => {
      if (specs?.[index]?.attachment) return;
      if (attachment instanceof WebGLTexture) gl.deleteTexture(attachment);
      else gl.deleteRenderbuffer(attachment);
    });
  }

  return {
    name: 'framebuffer',
    dependsOn: existing,
    sizeDependent: !options.width || !options.height,
    create(gl, { size }) {
      const bound = gl.getParameter(gl.FRAMEBUFFER_BINDING) as WebGLFramebuffer | null;
      const read =
        'readBuffer' in gl ? (gl.getParameter(gl.READ_FRAMEBUFFER_BINDING) as typeof bound) : bound;
      const info = twgl.createFramebufferInfo(
        gl,
        specs?.map((spec) => ({ ...spec, attachment: spec.attachment?.value })),
        options.width ? wanted.width : size.width,
        options.height ? wanted.height : size.height,
      );
      const status = gl.checkFramebufferStatus(gl.FRAMEBUFFER);
      // twgl leaves it bound, and a rebuild comes when the app does not expect that.
      gl.bindFramebuffer(gl.FRAMEBUFFER, bound);
      if ('readBuffer' in gl) gl.bindFramebuffer(gl.READ_FRAMEBUFFER, read);
      if (status === gl.FRAMEBUFFER_COMPLETE) return (wanted = info);
      release(info, gl);
      throw new Error(
        `The framebuffer is incomplete (0x${status.toString(16)}). Check the formats and sizes of its attachments.`,
      );
    },
    release,
  };
}
