import { internalsOf } from '../core/internals.js';
import type { Device, Resource } from '../core/types.js';
import { anObject, check, ensure } from '../core/validate.js';
import { keepExtensions } from './extensions.js';
import { framebufferRecipe } from './framebuffers.js';
import { bufferRecipe, vertexArrayRecipe } from './geometry.js';
import { programRecipe, uniformBlockRecipe } from './programs.js';
import { resourceRules } from './rules.js';
import { textureRecipe } from './textures.js';
import {
  TWGL_FUNCTIONS,
  type Recipe,
  type ResourceOptions,
  type Twgl,
  type TwglResources,
  type WebGLContext,
} from './types.js';

/** Gives twgl's `create` functions in a form whose results come back after a loss. */
export function withTwgl<Context extends WebGLContext>(device: Device<Context>, twgl: Twgl): TwglResources {
  const { backend } = internalsOf(device, 'withTwgl()');
  ensure(!('contexts' in device), 'withTwgl() needs a WebGL device. twgl does not draw with WebGPU.');
  ensure(
    TWGL_FUNCTIONS.every((name) => typeof twgl?.[name] === 'function'),
    `withTwgl() needs twgl after the device: import * as twgl from 'twgl.js'.`,
  );
  const prepare = keepExtensions(device, twgl);
  // A blocked page has no context yet, and the back end of a managed device has another than the app.
  const current = (): Context | undefined => backend.native && device.native;
  if (current()) prepare(device.native);
  let count = 0;

  function register<Value, Options extends ResourceOptions>(
    options: Options = {} as Options,
    plan: (rest: Omit<Options, keyof ResourceOptions>) => Recipe<Value>,
  ): Resource<Value> {
    check('The options', options, anObject);
    ensure(!('drawingBufferWidth' in options), 'Leave out gl: the device provides it.');
    const { name, dependsOn = [], ...rest } = options;
    check('Option "dependsOn"', dependsOn, resourceRules.dependsOn!);
    const recipe = plan(rest);
    return device.register({
      ...recipe,
      name: name ?? `${recipe.name} #${++count}`,
      dependsOn: [...(recipe.dependsOn ?? []), ...dependsOn],
      create(gl, context) {
        prepare(gl);
        return recipe.create(gl, context);
      },
    });
  }

  return {
    createProgramInfo: (shaders, options) => register(options, (rest) => programRecipe(twgl, shaders, rest)),
    createBufferInfoFromArrays: (arrays, options) =>
      register(options, (rest) => bufferRecipe(twgl, arrays, rest)),
    createVertexArrayInfo: (programs, buffers, options) =>
      register(options, (rest) => vertexArrayRecipe(twgl, [programs].flat(), buffers, rest)),
    createTexture: (options) => register(options, (rest) => textureRecipe(twgl, current(), rest)),
    createFramebufferInfo: (attachments, options) =>
      register(options, (rest) => framebufferRecipe(twgl, attachments, rest)),
    createUniformBlockInfo: (program, blockName, options) =>
      register(options, (rest) => uniformBlockRecipe(twgl, current(), program, blockName, rest)),
  };
}
