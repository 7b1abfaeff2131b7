/** Sees the browser from beneath cooplevel and the engines, so a page must import this first. */
function spy({ prototype }, name, heard) {
  const original = prototype[name];
  prototype[name] = function (...args) {
    const result = original.apply(this, args);
    heard(result);
    return result;
  };
}

export let readbacks = 0;
spy(WebGL2RenderingContext, 'readPixels', () => readbacks++);
spy(WebGL2RenderingContext, 'getBufferSubData', () => readbacks++);
spy(GPUBuffer, 'mapAsync', () => readbacks++);

let onOffer;
const offer = () => onOffer?.(performance.now());
addEventListener('webglcontextrestored', offer, { capture: true });
spy(GPUAdapter, 'requestDevice', (request) => request.then(offer, () => {}));

/** Calls `listener` with the time, once, when the browser next hands over a context or device. */
export function atNextOffer(listener) {
  onOffer = (time) => {
    onOffer = undefined;
    listener(time);
  };
}
