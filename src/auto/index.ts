import { surface } from '../core/errors.js';
import { deviceRules } from '../core/policy.js';
import { checkOptions } from '../core/validate.js';
import { managedRules } from '../managed/options.js';
import type { AutoOptions, ManagedReport } from '../managed/types.js';
import { manageAllWebGL } from '../managed/webgl/auto.js';
import { manageAllWebGPU } from '../managed/webgpu/auto.js';
import { watchBitmapCanvases } from './bitmap-canvases.js';
import { watch2DContexts } from './canvases-2d.js';
import { gateAnimationFrames } from './frames.js';
import { createPageHost } from './page.js';

interface AutoEventMap {
  'cooplevel:lost': CustomEvent<ManagedReport>;
  'cooplevel:restored': CustomEvent<ManagedReport>;
  'cooplevel:failed': CustomEvent<ManagedReport>;
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- these merge into the browser's own maps */
declare global {
  interface WindowEventMap extends AutoEventMap {}
  interface WorkerGlobalScopeEventMap extends AutoEventMap {}
  /** Read by `cooplevel/auto` whenever the page opens a context or device. */
  var cooplevelOptions: AutoOptions | undefined;
}

/** Wrong options must not take the page's `getContext` down with them. */
function readOptions(): AutoOptions {
  const options = globalThis.cooplevelOptions ?? {};
  try {
    const { maxLosses, stableMs } = deviceRules;
    checkOptions(options, { ...managedRules, maxLosses, stableMs });
    return options;
  } catch (error) {
    surface(error);
    return {};
  }
}

const INSTALLED = Symbol.for('cooplevel.auto');

// Under Node there is nothing to manage.
if (typeof dispatchEvent === 'function' && !(INSTALLED in globalThis)) {
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  const host = createPageHost(readOptions, gateAnimationFrames(), watch2DContexts(), watchBitmapCanvases());
  manageAllWebGL(host);
  manageAllWebGPU(host);
}
