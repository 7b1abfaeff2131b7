import { expect, test } from 'vitest';
import { advance } from './rules.js';
import { clamp, createWorld, GOAL, HEIGHT, LIVES } from './world.js';

const still = { kind: 'direction', x: 0, y: 0 };
const rockAt = ({ x, y }, more) => ({
  x,
  y,
  vx: 0,
  vy: 0,
  radius: 20,
  spin: 0,
  health: 9,
  flash: 0,
  ...more,
});

function play(world, seconds, steer = () => still) {
  for (let frame = 0; frame < seconds * 60; frame++) advance(world, steer(world), 1 / 60);
  return world;
}

/** Dodges first, then goes for a crystal, and otherwise lines up under a rock. */
function hunt({ crystals, rocks, ship }) {
  const threat = rocks.find(({ x, y }) => Math.abs(x - ship.x) < 75 && Math.abs(y + 40 - ship.y) < 100);
  if (threat) return { ...still, x: Math.sign(ship.x - threat.x) };
  const aim = crystals.find(({ y }) => y > 400) ?? rocks.findLast(({ y }) => y > 0 && y < 330) ?? ship;
  return { ...still, x: clamp((aim.x - ship.x) / 40, -1, 1) };
}

test('the same seed and steps give the same game, whatever empty frames come between', () => {
  const disturbed = play(createWorld('playing', 900, 7), 5, hunt);
  advance(disturbed, still, 0);
  expect(play(disturbed, 5, hunt)).toEqual(play(createWorld('playing', 900, 7), 10, hunt));
});

test('a paused game stands still', () => {
  expect(play(createWorld('paused', 900, 7), 1)).toEqual(createWorld('paused', 900, 7));
});

test('a crash into rocks costs one life, and the last one ends the game', () => {
  const world = createWorld('playing', 900, 7);
  for (let lives = LIVES - 1; lives >= 0; lives--) {
    world.ship.shield = 0;
    world.rocks = [rockAt(world.ship), rockAt(world.ship)];
    expect(play(world, 0.1)).toMatchObject({ lives, phase: lives ? 'playing' : 'over' });
  }
});

test('a bolt hits a rock even in a slow frame', () => {
  const world = createWorld('playing', 900, 7);
  world.rocks = [rockAt({ x: world.ship.x, y: 300 }, { radius: 12, health: 1 })];
  for (let frame = 0; frame < 3; frame++) advance(world, still, 5);
  expect(world.score).toBe(10);
});

test.each([420, 940])('a field %i wide is won by a careful player and lost by an idle one', (width) => {
  expect(play(createWorld('playing', width, 1), 90, hunt)).toMatchObject({ phase: 'won', collected: GOAL });
  expect(play(createWorld('playing', width, 1), 90).phase).toBe('over');
});

test('the ship stays in the field', () => {
  const { ship } = play(createWorld('playing', 900, 7), 2, () => ({ kind: 'point', x: -999, y: 9999 }));
  expect(ship.x).toBeGreaterThan(0);
  expect(ship.y).toBeLessThan(HEIGHT);
});

test('the demo plays itself without end', () => {
  const world = play(createWorld('demo', 900, 7), 120);
  expect(world).toMatchObject({ phase: 'demo', lives: LIVES });
  expect(world.score).toBeGreaterThan(GOAL * 100);
});
