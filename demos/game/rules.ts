import { clamp, distance, FIRE, GOAL, HEIGHT, ICE, MINT, random } from './world.js';
import type { Body, Colour, Rock, World } from './world.js';

/** Where the player wants the ship: towards a point of the field, or in a direction. */
export type Steering = { kind: 'point' | 'direction'; x: number; y: number };

const SHIP_SPEED = 460;
const MAGNET_REACH = 110;
const BIG_ROCK = 34;
/** A longer step would let a bolt pass through a rock. */
const MAX_STEP = 1 / 50;
/** After a stall the game slows down rather than jumps. */
const MAX_FRAME = 0.1;

const touches = (a: Body, b: Body): boolean => distance(a, b) < a.radius + b.radius;

/** Moves the game on. Nothing else changes it as time passes, so no frames means no play. */
export function advance(world: World, steering: Steering, seconds: number): void {
  if (world.phase === 'paused') return;
  const total = Math.min(seconds, MAX_FRAME);
  const steps = Math.ceil(total / MAX_STEP);
  for (let done = 0; done < steps; done++) step(world, steering, total / steps);
}

function step(world: World, steering: Steering, dt: number): void {
  world.time += dt;
  world.shake = Math.max(0, world.shake - dt);
  if ((world.nextRock -= dt) <= 0) sendRock(world);
  if (world.phase !== 'over') fly(world, world.phase === 'playing' ? steering : autopilot(world), dt);
  for (const body of [...world.rocks, ...world.bolts, ...world.crystals, ...world.sparks]) {
    body.x += body.vx * dt;
    body.y += body.vy * dt;
  }
  for (const rock of world.rocks) collide(world, rock, dt);
  if (world.phase !== 'over')
    world.crystals = world.crystals.filter((crystal) => !gather(world, crystal, dt));

  const isInField = ({ y }: Body): boolean => y < HEIGHT + 60;
  world.rocks = world.rocks.filter((rock) => rock.health > 0 && isInField(rock));
  world.crystals = world.crystals.filter(isInField);
  world.bolts = world.bolts.filter(({ y }) => y > 0);
  world.sparks = world.sparks.filter((spark) => (spark.age += dt) < spark.life);
}

function sendRock(world: World): void {
  const danger = Math.min(world.collected / GOAL, 1);
  world.nextRock = (random(world, 0.3, 0.7) * (1 - 0.5 * danger) * 900) / Math.max(world.width, 600);
  const speed = random(world, 80, 150) * (1 + danger);
  const at = { x: random(world, 30, world.width - 30), y: -50 };
  addRock(world, { ...at, vx: random(world, -30, 30), vy: speed, radius: random(world, 20, 46) });
}

/** Fills the field, so that a game does not open on an empty sky. */
export function scatterRocks(world: World): void {
  for (let count = 0; count < world.width / 140; count++) {
    sendRock(world);
    world.rocks.at(-1)!.y = random(world, 0, HEIGHT * 0.45);
  }
}

function addRock(world: World, body: Body): void {
  const health = body.radius > BIG_ROCK ? 4 : 2;
  world.rocks.push({
    ...body,
    health,
    spin: random(world, -1, 1),
    hasCrystal: random(world) < 0.5,
    flash: 0,
  });
}

function autopilot({ ship, crystals, rocks, width, time }: World): Steering {
  const nearest = (bodies: Body[]): Body | undefined =>
    bodies.sort((a, b) => distance(a, ship) - distance(b, ship))[0];
  const crystal = nearest(crystals.filter(({ y }) => y > HEIGHT * 0.6));
  const rock = nearest(rocks.filter(({ y }) => y > 0 && y < ship.y - 90));
  const x = (crystal ?? rock)?.x ?? width / 2;
  const y = crystal?.y ?? HEIGHT - 90 + 20 * Math.sin(time);
  return {
    kind: 'direction',
    x: clamp((x - ship.x) / 90, -0.8, 0.8),
    y: clamp((y - ship.y) / 120, -0.6, 0.6),
  };
}

function fly(world: World, { kind, x, y }: Steering, dt: number): void {
  const { ship } = world;
  const [dx, dy] = kind === 'point' ? [(x - ship.x) / 60, (y - ship.y) / 60] : [x, y];
  const speed = SHIP_SPEED / Math.max(1, Math.hypot(dx, dy) / (kind === 'point' ? 2 : 1));
  const grip = 1 - Math.exp(-22 * dt);
  ship.vx += (dx * speed - ship.vx) * grip;
  ship.vy += (dy * speed - ship.vy) * grip;
  ship.x = clamp(ship.x + ship.vx * dt, 26, world.width - 26);
  ship.y = clamp(ship.y + ship.vy * dt, 70, HEIGHT - 34);
  ship.shield = Math.max(0, ship.shield - dt);
  if ((ship.reload -= dt) > 0) return;
  ship.reload = 0.16;
  world.bolts.push({ x: ship.x, y: ship.y - 30, vx: 0, vy: -760, radius: 7 });
}

function collide(world: World, rock: Rock, dt: number): void {
  const { ship, phase } = world;
  rock.flash = Math.max(0, rock.flash - dt);
  // Rocks bounce off the sides, so that no crystal drifts out of reach.
  if ((rock.x < 20 && rock.vx < 0) || (rock.x > world.width - 20 && rock.vx > 0)) rock.vx *= -1;

  const bolt = world.bolts.findIndex((each) => touches(each, rock));
  if (bolt >= 0) {
    burst(world, world.bolts.splice(bolt, 1)[0]!, ICE, 4);
    rock.flash = 0.08;
    if (--rock.health) return;
    if (phase === 'playing' || phase === 'demo') world.score += 10;
    shatter(world, rock);
  } else if (phase !== 'over' && !ship.shield && touches(ship, rock)) {
    shatter(world, rock);
    ship.shield = 2;
    if (phase !== 'playing') return;
    world.shake = 0.4;
    burst(world, ship, FIRE, 40);
    if (!--world.lives) world.phase = 'over';
  }
}

function shatter(world: World, rock: Rock): void {
  const { x, y, vy, radius } = rock;
  rock.health = 0;
  burst(world, rock, FIRE, radius * 0.6);
  if (rock.hasCrystal) world.crystals.push({ x, y, vx: 0, vy: 120, radius: 14 });
  if (radius <= BIG_ROCK) return;
  for (const side of [-1, 1]) {
    addRock(world, { x: x + side * 18, y, vx: side * random(world, 40, 90), vy, radius: radius * 0.55 });
  }
}

/** Pulls a crystal in, and says whether it has arrived. */
function gather(world: World, crystal: Body, dt: number): boolean {
  const { ship, phase } = world;
  const gap = distance(crystal, ship);
  if (!touches(crystal, ship)) {
    const pull = gap < MAGNET_REACH ? (420 * dt) / gap : 0;
    crystal.x += (ship.x - crystal.x) * pull;
    crystal.y += (ship.y - crystal.y) * pull;
    return false;
  }
  burst(world, crystal, MINT, 12);
  if (phase === 'won') return true;
  world.score += 100;
  if (++world.collected < GOAL) return true;
  if (phase === 'demo') world.collected = 0;
  else Object.assign(world, { phase: 'won', score: world.score + 500 * world.lives });
  return true;
}

function burst(world: World, { x, y }: Body, colour: Colour, count: number): void {
  const still = { x, y, vx: 0, vy: 0, colour, age: 0 };
  world.sparks.push({ ...still, shape: 'glow', radius: count * 4, life: 0.3 });
  if (count > 8) world.sparks.push({ ...still, shape: 'ring', radius: 20 + count * 2.5, life: 0.45 });
  for (let made = 0; made < count; made++) {
    const [angle, speed] = [random(world, 0, 2 * Math.PI), random(world, 30, 220)];
    const motion = { vx: Math.cos(angle) * speed, vy: Math.sin(angle) * speed };
    const looks = { radius: random(world, 6, 15), life: random(world, 0.3, 0.8) };
    world.sparks.push({ ...still, ...motion, ...looks, shape: 'glow' });
  }
}
