/** The same row on WebGL and on WebGPU. */
export const perApi = (name, run, options) =>
  ['webgl', 'webgpu'].map((api) => ({ name: `${name}-${api}`, run: (open) => run(open, api), ...options }));
