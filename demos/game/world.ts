/** The whole state of a game. It is plain data with nothing of the GPU in it, which is why it survives a loss. */
export interface World {
  /** In `'demo'` the ship flies itself and cannot be hurt. */
  phase: 'demo' | 'playing' | 'paused' | 'won' | 'over';
  /** The field is `HEIGHT` high, and as wide as the canvas's shape makes it. */
  width: number;
  /** In seconds, as are all times here. */
  time: number;
  seed: number;
  score: number;
  lives: number;
  collected: number;
  ship: Body & { shield: number; reload: number };
  nextRock: number;
  shake: number;
  rocks: Rock[];
  bolts: Body[];
  crystals: Body[];
  sparks: Spark[];
}

export interface Body {
  x: number;
  y: number;
  vx: number;
  vy: number;
  radius: number;
}

export interface Rock extends Body {
  spin: number;
  health: number;
  hasCrystal: boolean;
  /** Counts down after a hit. */
  flash: number;
}

export type Colour = readonly [red: number, green: number, blue: number];

export interface Spark extends Body {
  shape: 'glow' | 'ring';
  colour: Colour;
  age: number;
  life: number;
}

export const HEIGHT = 600;
export const GOAL = 25;
export const LIVES = 3;

export const FIRE: Colour = [1, 0.55, 0.25];
export const MINT: Colour = [0.35, 1, 0.7];
export const ICE: Colour = [0.4, 0.75, 1];

export function createWorld(phase: World['phase'], width: number, seed: number): World {
  return {
    phase,
    width,
    time: 0,
    seed,
    score: 0,
    lives: LIVES,
    collected: 0,
    ship: { x: width / 2, y: HEIGHT - 90, vx: 0, vy: 0, radius: 16, shield: 0, reload: 0 },
    nextRock: 0,
    shake: 0,
    rocks: [],
    bolts: [],
    crystals: [],
    sparks: [],
  };
}

/** Draws from the world's own sequence, so that the same steps always give the same game. */
export function random(world: World, low = 0, high = 1): number {
  world.seed = (Math.imul(world.seed, 1664525) + 1013904223) >>> 0;
  return low + (high - low) * (world.seed / 2 ** 32);
}

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(Math.max(value, low), high);

export const distance = (a: Body, b: Body): number => Math.hypot(a.x - b.x, a.y - b.y);
