import type { Steering } from './rules.js';
import { HEIGHT } from './world.js';

/** By position on the keyboard, so that WASD is the same four keys in every layout. */
const directions: Record<string, readonly [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  KeyA: [-1, 0],
  KeyD: [1, 0],
  KeyW: [0, -1],
  KeyS: [0, 1],
};

/** The ship flies this far above a finger, which would hide it. */
const FINGER_GAP = 70;

/** Follows the keys and the pointer. The one that was used last steers. */
export function watchSteering(canvas: HTMLCanvasElement, isPlaying: () => boolean): () => Steering {
  const held = new Set<string>();
  let point: Steering | undefined;

  addEventListener('keydown', (event) => {
    if (!isPlaying() || !directions[event.code] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    held.add(event.code);
    point = undefined;
  });
  addEventListener('keyup', ({ code }) => held.delete(code));
  addEventListener('blur', () => held.clear());

  function aim({ offsetX, offsetY, pointerType }: PointerEvent): void {
    const scale = HEIGHT / canvas.clientHeight;
    const gap = pointerType === 'touch' ? FINGER_GAP : 0;
    point = { kind: 'point', x: offsetX * scale, y: offsetY * scale - gap };
  }
  canvas.addEventListener('pointerdown', aim);
  canvas.addEventListener('pointermove', aim);

  const along = (axis: 0 | 1): number =>
    Math.sign([...held].reduce((sum, code) => sum + directions[code]![axis], 0));
  return () => point ?? { kind: 'direction', x: along(0), y: along(1) };
}
