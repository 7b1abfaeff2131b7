import { Engine } from '@babylonjs/core/Engines/engine.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';

export async function openEngine(canvas, api, antialias) {
  if (api === 'webgl') return new Engine(canvas, antialias);
  const engine = new WebGPUEngine(canvas, { antialias });
  await engine.initAsync();
  return engine;
}
