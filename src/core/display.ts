/** How one device's canvases stand on the screen. */
export interface DisplayState {
  hidden: boolean;
  /** `'own'`: a canvas of the device is in the fullscreen element. `'other'`: another element or tab has it. */
  fullscreen: 'none' | 'own' | 'other';
  /** Changes with the pixel ratio, the screen size and the colour depth. */
  mode: string;
}

export interface Display {
  read(): DisplayState;
  /** Whether the element, by default the first canvas, is off screen or covered. */
  isCovered(element?: Element): boolean;
  dispose(): void;
}

/** For a worker that is not linked to its page, which can know nothing of the screen. */
export const blindDisplay: Display = {
  read: () => ({ hidden: false, fullscreen: 'none', mode: '' }),
  isCovered: () => false,
  dispose() {},
};
