import type { Kit } from './types.js';

export interface Pending {
  count(): number;
  /** Waits for the promise too, for a while. */
  add(promise: Promise<unknown>): void;
  /** Resolves when nothing is pending, or when the page shows that it always has something under way. */
  drain(): Promise<void>;
}

/** Counts the platform's promises while the clock is held, so that a frame never races a load or a readback. */
export function watchPending(kit: Kit, isHeld: () => boolean): Pending {
  const GIVE_UP_MS = 8000;
  const MAX_CHAIN = 20;
  const open = new Set<Promise<unknown>>();
  const sources: [owner: string | object | undefined, names: string][] = [
    [globalThis, 'createImageBitmap'],
    [globalThis.WebAssembly, 'compile compileStreaming instantiate instantiateStreaming'],
    ['Response', 'arrayBuffer blob bytes json text'],
    ['Blob', 'arrayBuffer bytes text'],
    ['HTMLImageElement', 'decode'],
    ['HTMLMediaElement', 'play'],
    ['FontFace', 'load'],
    ['BaseAudioContext', 'decodeAudioData'],
    ['OffscreenCanvas', 'convertToBlob'],
    ['GPU', 'requestAdapter'],
    ['GPUAdapter', 'requestDevice'],
    ['GPUDevice', 'createComputePipelineAsync createRenderPipelineAsync popErrorScope'],
    ['GPUShaderModule', 'getCompilationInfo'],
    ['GPUBuffer', 'mapAsync'],
    ['GPUQueue', 'onSubmittedWorkDone'],
  ];

  function add(promise: Promise<unknown>): void {
    const watched: Promise<unknown> = new Promise<void>((resolve) => {
      const timeout = kit.setTimeout(resolve, GIVE_UP_MS);
      const done = (): void => resolve(kit.clearTimeout(timeout));
      promise.then(done, done);
    }).then(() => open.delete(watched));
    open.add(watched);
  }

  /** Gives a promise of its own, so that a rejection that the page ignores is still reported. */
  function follow(promise: Promise<unknown>): Promise<unknown> {
    add(promise);
    return promise.then((value) => value);
  }

  for (const [owner, names] of sources) {
    for (const name of names.split(' ')) {
      kit.wrap<unknown, [], Promise<unknown>>(owner, name, (proceed) =>
        isHeld() ? follow(proceed()) : proceed(),
      );
    }
  }

  // Node sees every request but those for data: URLs.
  const isInline = (url: unknown): boolean => isHeld() && typeof url === 'string' && url.startsWith('data:');
  kit.wrap<unknown, [Partial<Request>], Promise<Response>>(globalThis, 'fetch', (proceed, _, [input]) =>
    isInline(input?.url ?? input) ? follow(proceed()) : proceed(),
  );
  if (kit.page) {
    const { prototype } = HTMLImageElement;
    const { decode } = prototype;
    const source = Object.getOwnPropertyDescriptor(prototype, 'src')!;
    kit.wrap<HTMLImageElement, [unknown]>(source, 'set', (proceed, image, [url]) => {
      proceed();
      if (isInline(url)) decode.call(image).catch(() => {});
    });
    Object.defineProperty(prototype, 'src', source);
  }

  return {
    add,
    count: () => open.size,
    async drain() {
      for (let links = 0; open.size && links < MAX_CHAIN; links++) {
        await Promise.all(open);
        await kit.inTask();
      }
    },
  };
}
