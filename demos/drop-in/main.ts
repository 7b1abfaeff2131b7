import { D3D_OK, D3DERR_DEVICELOST, D3DERR_DRIVERINTERNALERROR } from 'cooplevel';
import { find, showNotice, type Tone } from '../shared/dom.js';
import { showNavigation } from '../shared/navigation.js';
import { showTimeline } from '../shared/timeline.js';
import { runFluid } from './fluid.js';
import { saveNativeWebGL } from './native.js';

function setStatus(side: 'with' | 'without', text: string, tone: Tone): void {
  const status = find(`#${side} output`);
  status.textContent = text;
  status.dataset.tone = tone;
}

/** Lets a pointer over one canvas stir the other too. */
function mirrorPointer(from: HTMLCanvasElement, to: HTMLCanvasElement): void {
  for (const type of ['pointermove', 'pointerleave'] as const) {
    from.addEventListener(type, ({ isTrusted, offsetX, offsetY }) => {
      if (!isTrusted) return;
      const { left, top } = to.getBoundingClientRect();
      to.dispatchEvent(new PointerEvent(type, { clientX: left + offsetX, clientY: top + offsetY }));
    });
  }
}

function startUnprotected(): void {
  native.exempt(plain);
  runFluid(plain);
  mirrorPointer(plain, managed);
  mirrorPointer(managed, plain);
  setStatus('without', 'Running', 'info');
  plain.addEventListener('webglcontextlost', () => {
    setStatus('without', 'Lost for good', 'bad');
    find('#without .card').hidden = false;
  });
}

showNavigation();
const timeline = showTimeline(find('#timeline'));
const managed = find<HTMLCanvasElement>('#with canvas');
const plain = find<HTMLCanvasElement>('#without canvas');

const native = saveNativeWebGL();
// The button loses the GPU as fast as anyone can click, which is no crash loop.
globalThis.cooplevelOptions = { maxLosses: Infinity };
await import('cooplevel/auto');

addEventListener('cooplevel:lost', () => {
  timeline.code(D3DERR_DEVICELOST);
  setStatus('with', 'Restoring', 'warn');
});
addEventListener('cooplevel:restored', ({ detail }) => {
  timeline.code(D3D_OK);
  timeline.report(detail);
  setStatus('with', `Survived ${detail.generation - 1}×`, 'ok');
});
addEventListener('cooplevel:failed', ({ detail }) => {
  timeline.code(D3DERR_DRIVERINTERNALERROR);
  timeline.report(detail);
  setStatus('with', 'Given up', 'bad');
});

try {
  runFluid(managed);
  startUnprotected();
  timeline.code(D3D_OK);
  setStatus('with', 'Running', 'info');
  find('#lose').addEventListener('click', () => [plain, managed].forEach(native.lose));
} catch (error) {
  showNotice((error as Error).message);
  find('#loss').hidden = true;
}
