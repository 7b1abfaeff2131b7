import type { Device } from '../../core/types.js';
import type { GpuStatus, Kit, PageReport } from './types.js';

export interface Gpus {
  status(): GpuStatus;
  work(): number;
  /** Whether a canvas shows what the GPU made. */
  isOutput(canvas: HTMLCanvasElement): boolean;
  lose(): Promise<number>;
  /** Notes what is alive, so that `status` can tell what a loss did. */
  arm(): void;
}

/** A WebGL context or a `GPUDevice`. */
interface Gpu {
  isLost(): boolean;
  /** Gives a test for "it has been lost since", which stays true after a restore. */
  witness(): () => boolean;
  lose(): void;
  wantsRestore: boolean;
}

type Surface = HTMLCanvasElement | OffscreenCanvas;

/** Follows the contexts and devices of a frame or worker from below, whatever the page lays on top. */
export function watchGpus(kit: Kit, retain: boolean): Gpus {
  // Held weakly unless asked, since browsers give an evicted context back when another is collected.
  const references = new Set<WeakRef<object>>();
  const retained: object[] = [];
  const gpuOf = new WeakMap<object, Gpu>();
  /** What each canvas draws with. */
  const sources = new WeakMap<Surface, Gpu>();
  const outputs = new WeakSet<object>();
  const counts = { opened: 0, work: 0, draws: 0 };
  const devicesDown = new Set<Device>();
  let witnesses = new Map<Gpu, () => boolean>();
  let reports: PageReport[] = [];
  let shielded = false;

  const known = (): object[] => [...references].flatMap((reference) => reference.deref() ?? []);
  const gpus = (): Gpu[] => known().flatMap((object) => gpuOf.get(object) ?? []);

  function remember(object: object, gpu?: Gpu): void {
    references.add(new WeakRef(object));
    if (retain) retained.push(object);
    if (!gpu) return;
    gpuOf.set(object, gpu);
    counts.opened++;
  }

  function count(owner: string | object, names: RegExp, isDraw: boolean): void {
    const prototype = typeof owner === 'string' ? Reflect.get(globalThis, owner)?.prototype : owner;
    for (const name of Object.keys(prototype ?? {}).filter((key) => names.test(key))) {
      kit.wrap(prototype, name, (proceed) => {
        counts.work++;
        if (isDraw) counts.draws++;
        return proceed();
      });
    }
  }

  function show(canvas: Surface, gpu: Gpu): void {
    if (!sources.has(canvas)) remember(canvas);
    sources.set(canvas, gpu);
    outputs.add(canvas);
  }

  const WEBGL_DRAWS = /^(multiDraw|draw(Arrays|Elements|Range))/;
  const countedExtensions = new WeakSet<object>();
  const loseContextOf = new WeakMap<object, () => void>();
  const nativesOf = new Map<string, WebGLRenderingContext>();

  for (const name of ['WebGLRenderingContext', 'WebGL2RenderingContext']) {
    const prototype: WebGLRenderingContext | undefined = Reflect.get(globalThis, name)?.prototype;
    if (!prototype) continue;
    count(prototype, WEBGL_DRAWS, true);
    count(prototype, /^(clear|clearBuffer\w+|blitFramebuffer)$/, false);
    kit.wrap<object, [], object | null>(prototype, 'getExtension', (proceed) => {
      const extension = proceed();
      const methods: object | null = extension && Object.getPrototypeOf(extension);
      if (methods && !countedExtensions.has(methods)) {
        countedExtensions.add(methods);
        count(methods, WEBGL_DRAWS, true);
        const loseContext: unknown = Reflect.get(methods, 'loseContext');
        if (loseContext) loseContextOf.set(methods, loseContext as () => void);
      }
      return extension;
    });
    const { isContextLost, getExtension, createProgram, isProgram } = prototype;
    nativesOf.set(name, { isContextLost, getExtension, createProgram, isProgram } as WebGLRenderingContext);
  }

  function addContext(canvas: Surface, gl: object, natives: WebGLRenderingContext): void {
    const getExtension = natives.getExtension.bind(gl) as (name: string) => object;
    const gpu: Gpu = {
      wantsRestore: false,
      isLost: () => natives.isContextLost.call(gl),
      witness() {
        // The lost event may be kept from us, but no object outlives a loss.
        const sentinel = natives.createProgram.call(gl);
        return () => !natives.isProgram.call(gl, sentinel);
      },
      lose() {
        const extension = getExtension('WEBGL_lose_context');
        loseContextOf.get(Object.getPrototypeOf(extension))!.call(extension);
      },
    };
    const hear = (event: Event): unknown =>
      kit.setTimeout(() => (gpu.wantsRestore = event.defaultPrevented), 0);
    listen.call(canvas, 'webglcontextlost', hear, true);
    remember(gl, gpu);
    show(canvas, gpu);
  }

  const { addEventListener: listen } = EventTarget.prototype;
  for (const owner of ['HTMLCanvasElement', 'OffscreenCanvas']) {
    kit.wrap<Surface, [string], object | null>(owner, 'getContext', (proceed, canvas, [type]) => {
      const context = proceed();
      const natives = context && nativesOf.get(context.constructor.name);
      if (natives && !gpuOf.has(context)) addContext(canvas, context, natives);
      if (context && type === 'bitmaprenderer') outputs.add(canvas);
      return context;
    });
  }
  kit.wrap<Surface, []>('HTMLCanvasElement', 'transferControlToOffscreen', (proceed, canvas) => {
    outputs.add(canvas);
    return proceed();
  });
  kit.wrap<CanvasRenderingContext2D, [object]>(
    'CanvasRenderingContext2D',
    'drawImage',
    (proceed, { canvas }, [source]) => {
      if (outputs.has(source)) outputs.add(canvas);
      return proceed();
    },
  );

  const { destroy } = globalThis.GPUDevice?.prototype ?? {};
  kit.wrap<GPUAdapter, [], Promise<GPUDevice>>('GPUAdapter', 'requestDevice', (proceed) =>
    proceed().then((device) => {
      let lost = false;
      const isLost = (): boolean => lost;
      void device.lost.then(() => (lost = true));
      remember(device, {
        isLost,
        witness: () => isLost,
        lose: () => destroy.call(device),
        wantsRestore: false,
      });
      return device;
    }),
  );
  kit.wrap<GPUCanvasContext, [GPUCanvasConfiguration]>(
    'GPUCanvasContext',
    'configure',
    (proceed, { canvas }, [configuration]) => {
      proceed();
      const gpu = gpuOf.get(configuration.device);
      if (gpu) show(canvas, gpu);
    },
  );
  count('GPUQueue', /^submit$/, false);
  count('GPURenderPassEncoder', /^(draw|executeBundles)/, true);
  count('GPUComputePassEncoder', /^dispatch/, true);

  // Devices announce themselves by their events, so the runtime needs no registry for tests.
  const INTERNALS = Symbol.for('cooplevel.internals');
  kit.wrap<Device | undefined, [CustomEvent<PageReport>]>(
    'EventTarget',
    'dispatchEvent',
    (proceed, target, [event]) => {
      if (target && INTERNALS in target) {
        if (event.type === 'lost') devicesDown.add(target);
        if (event.type === 'restored' || event.type === 'failed') {
          devicesDown.delete(target);
          reports.push(event.detail);
        }
      } else if (event?.type?.startsWith('cooplevel:')) shielded = event.type === 'cooplevel:lost';
      return proceed();
    },
  );

  function isIgnored(element: Element): boolean {
    const { host } = element.getRootNode() as ShadowRoot;
    return !!element.closest('[data-cooplevel-ignore]') || (!!host?.nodeType && isIgnored(host));
  }

  function isShown(object: object): boolean {
    const element = object as Element;
    if (!element.checkVisibility?.({ visibilityProperty: true, opacityProperty: true })) return false;
    const frame = element.ownerDocument.defaultView?.frameElement;
    return !isIgnored(element) && (!frame || isShown(frame));
  }

  return {
    work: () => counts.work,
    isOutput: (canvas) => outputs.has(canvas) && isShown(canvas),
    status() {
      const all = gpus();
      const dead = known().filter((object) => isShown(object) && sources.get(object as Surface)?.isLost());
      for (const device of devicesDown) if (!device.outage) devicesDown.delete(device);
      return {
        ...counts,
        reached: [...witnesses.values()].some((wasLost) => wasLost()),
        revived: all.some((gpu) => !gpu.isLost() && (witnesses.get(gpu)?.() ?? true)),
        dead: dead.filter((canvas) => witnesses.has(sources.get(canvas as Surface)!)).length,
        recovering:
          devicesDown.size > 0 || [...witnesses.keys()].some((gpu) => gpu.wantsRestore && gpu.isLost()),
        unfinished: devicesDown.size,
        shielded,
        reports,
      };
    },
    arm() {
      reports = [];
      witnesses = new Map(gpus().flatMap((gpu) => (gpu.isLost() ? [] : [[gpu, gpu.witness()]])));
    },
    async lose() {
      const alive = gpus().filter((gpu) => !gpu.isLost());
      const tests = alive.map((gpu) => gpu.witness());
      for (const gpu of alive) gpu.lose();
      // The page hears of it in a later task.
      do await kit.sleep(10);
      while (!tests.every((wasLost) => wasLost()));
      return alive.length;
    },
  };
}
