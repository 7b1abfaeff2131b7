import type { Batch } from './batch.js';
import { FIRE, HEIGHT, ICE, MINT, type World } from './world.js';

const STARS = 90;

/** A fixed number from 0 to 1 for each whole number. */
const scatter = (index: number): number => Math.abs(Math.sin(index * 91.7) * 4375.85) % 1;

/** Fills the batch with the world as it stands. The same world always gives the same picture. */
export function compose(batch: Batch, world: World): void {
  const { width, time, shake } = world;
  const view = { left: 22 * shake * Math.sin(time * 71), top: 22 * shake * Math.cos(time * 59) };
  const skyWidth = Math.max(width, HEIGHT * 1.5) * 1.08;
  batch.begin(
    { ...view, width, height: HEIGHT },
    { x: width / 2 + 14 * Math.sin(time / 9), y: HEIGHT / 2, width: skyWidth, height: skyWidth / 1.5 },
  );
  addStars(batch, world);

  for (const { x, y, radius, spin, hasCrystal, flash } of world.rocks) {
    const rock = { x, y, width: radius * 2.4, angle: spin * (time + 9) };
    batch.add(hasCrystal ? 'ore' : 'rock', rock);
    if (flash) batch.add(hasCrystal ? 'ore' : 'rock', { ...rock, light: 0.9 });
  }
  for (const { x, y } of world.crystals) {
    batch.add('glow', { x, y, width: 84, colour: MINT, light: 0.6 + 0.2 * Math.sin(time * 6) });
    batch.add('crystal', { x, y, width: 36, angle: 0.25 * Math.sin(time * 3 + y / 60) });
  }
  for (const { x, y } of world.bolts)
    batch.add('bolt', { x, y, width: 18, height: 42, colour: ICE, light: 1.5 });
  if (world.phase !== 'over') addShip(batch, world);
  for (const { shape, x, y, radius, colour, age, life } of world.sparks) {
    const left = 1 - age / life;
    const size = shape === 'ring' ? 1 - left * left : 0.4 + 0.6 * left;
    batch.add(shape, {
      x,
      y,
      width: radius * 2 * size,
      colour,
      light: left * (shape === 'ring' ? 0.8 : 1.8),
    });
  }
}

function addStars(batch: Batch, { width, time }: World): void {
  for (let star = 1; star <= STARS; star++) {
    const nearness = scatter(star) ** 3;
    batch.add(nearness > 0.6 ? 'star' : 'glow', {
      x: scatter(star + STARS) * width,
      y: ((scatter(star + 2 * STARS) * 640 + time * (10 + 50 * nearness)) % 640) - 20,
      width: 6 + 16 * nearness,
      colour: [0.8, 0.88, 1],
      light: 0.65 + 0.25 * Math.sin(time * 2 + star),
    });
  }
}

function addShip(batch: Batch, { ship: { x, y, vx, shield }, time }: World): void {
  const angle = vx / 2400;
  const flame = { x: x - 34 * Math.sin(angle), y: y + 34, angle };
  const flicker = 1 + 0.18 * Math.sin(time * 47);
  batch.add('glow', { ...flame, width: 76, height: 96, colour: FIRE, light: 0.6 });
  batch.add('bolt', { ...flame, width: 34, height: 40 * flicker, colour: FIRE, light: 1.7 });
  batch.add('ship', { x, y, width: 68 - Math.min(Math.abs(vx) / 45, 14), height: 68, angle });
  if (shield) batch.add('ring', { x, y, width: 92, colour: ICE, light: Math.min(shield, 0.9) });
}
