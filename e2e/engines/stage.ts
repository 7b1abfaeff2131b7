/**
 * Runs one scene and offers `window.stage`, a promise of its controls, to any browser driver.
 * A scene is `(canvas, api) => draw`, and the picture that `draw(pose)` makes depends on the pose alone.
 */
const query = new URLSearchParams(location.search);
const canvas = document.querySelector('canvas');
const load = (path) => import(/* @vite-ignore */ `/bundled/${path}`);
const nextFrame = () => new Promise(requestAnimationFrame);

async function start() {
  const faults = [];
  const reports = [];
  addEventListener('error', ({ message }) => faults.push(message));
  addEventListener('unhandledrejection', ({ reason }) => faults.push(String(reason)));
  addEventListener('cooplevel:failed', ({ detail }) => faults.push(detail.failure.message));
  addEventListener('cooplevel:restored', ({ detail }) => reports.push(detail));

  if (!query.has('plain')) await load('src/auto/index.ts');
  const { default: createScene } = await load(`e2e/engines/scenes/${query.get('scene')}.ts`);
  const draw = await createScene(canvas, query.get('api'));
  draw(0);

  // A canvas gives only the kind of context that it has, so an engine cannot fall back unseen.
  const device = canvas.getContext('webgpu')?.getConfiguration().device;
  const gl = device ? null : (canvas.getContext('webgl2') ?? canvas.getContext('webgl'));
  device?.addEventListener('uncapturederror', ({ error }) => faults.push(error.message));
  device?.lost.then(() => faults.push('The scene saw its device lost.'));
  canvas.addEventListener('webglcontextlost', () => faults.push('The scene saw its context lost.'));

  let isPlaying = false;
  return {
    api: device ? 'webgpu' : gl && 'webgl',
    /** One for each recovery so far. */
    reports,
    /** Animates through poses between 0 and 1 until the next `show`. */
    async play() {
      isPlaying = true;
      for (let frame = 0; isPlaying; frame++) {
        draw((frame % 50) / 50);
        await nextFrame();
      }
    },
    /** Draws one pose, and then nothing more. */
    async show(pose) {
      isPlaying = false;
      for (let frame = 0; frame < 2; frame++) {
        await nextFrame();
        draw(pose);
      }
      await nextFrame();
      await device?.queue.onSubmittedWorkDone();
    },
    faults() {
      const error = gl?.getError();
      return error ? [...faults, `GL error 0x${error.toString(16)}`] : faults;
    },
  };
}

window.stage = start();
