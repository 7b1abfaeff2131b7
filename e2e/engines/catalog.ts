const onBoth = ['three', 'pixi', 'playcanvas', 'babylon'];

/** Each file in scenes/ with each API that it runs on. */
export const catalog = [
  ...[...onBoth, 'regl', 'twgl'].map((scene) => ({ scene, api: 'webgl' })),
  ...onBoth.map((scene) => ({ scene, api: 'webgpu' })),
];

/** The scene's page: with `cooplevel/auto`, or with `plain` as the browser runs it alone. */
export const pageOf = ({ scene, api }, { plain = false } = {}) =>
  `/e2e/engines/index.html?scene=${scene}&api=${api}${plain ? '&plain' : ''}`;
