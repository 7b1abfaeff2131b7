/** The browser's own functions, which `cooplevel/auto` never sees if they are saved before it loads. */
export interface NativeWebGL {
  /** Makes the canvas open its context as it would on a page without cooplevel. */
  exempt(canvas: HTMLCanvasElement): void;
  /** A page cannot crash the GPU process, and `auto` takes the app's own `loseContext()` as meant. */
  lose(canvas: HTMLCanvasElement): void;
}

export function saveNativeWebGL(): NativeWebGL {
  const { getContext } = HTMLCanvasElement.prototype;
  const { getExtension } = globalThis.WebGL2RenderingContext?.prototype ?? {};
  const spare = document.createElement('canvas').getContext('webgl2')?.getExtension('WEBGL_lose_context');
  const loseContext = spare?.loseContext;
  spare?.loseContext();

  return {
    exempt: (canvas) => void (canvas.getContext = getContext),
    lose(canvas) {
      const gl: unknown = Reflect.apply(getContext, canvas, ['webgl2']);
      const extension: unknown = Reflect.apply(getExtension, gl, ['WEBGL_lose_context']);
      // There is none while the context is lost already.
      if (extension) loseContext?.call(extension);
    },
  };
}
