export { createWebGLDevice, createWebGPUDevice } from 'cooplevel';
export { createOverlay } from 'cooplevel/overlay';
export { holdLoss, loseDevice } from 'cooplevel/testing';

document.body.innerHTML = `
  <input aria-label="Name" />
  <div id="frame" style="padding: 17px"><canvas width="320" height="200" tabindex="0"></canvas></div>`;

export const canvas = document.querySelector('canvas');

/** Every element that has entered the document since. */
export const appearances = [];
new MutationObserver((records) => {
  for (const node of records.flatMap(({ addedNodes }) => [...addedNodes])) appearances.push(node.localName);
}).observe(document.body, { childList: true, subtree: true });

/** Registers a resource whose every rebuild waits for `finish()`, or fails with `fail(message)`. */
export function registerSlow(device, name) {
  const controls = {};
  device.register({
    name,
    create: () =>
      device.generation === 1 ||
      new Promise((finish, reject) =>
        Object.assign(controls, { finish, fail: (text) => reject(new Error(text)) }),
      ),
  });
  return controls;
}
