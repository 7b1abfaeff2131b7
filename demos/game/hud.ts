import { find } from '../shared/dom.js';
import { GOAL, LIVES, type World } from './world.js';

const cards: Partial<Record<World['phase'], readonly [title: string, line: string, action: string]>> = {
  demo: ['Shardfall', `Break the rocks. Collect ${GOAL} crystals.`, 'Play'],
  paused: ['Paused', 'The rocks can wait.', 'Resume'],
  won: ['Cargo full', 'Each life left is worth 500.', 'Play again'],
  over: ['Game over', 'A ship is harder to restore than a GPU.', 'Play again'],
};

/** Returns a function that keeps the score, the lives and the card over the field in step with a world. */
export function createHud(): (world: World) => void {
  let shown = '';
  return ({ phase, score, lives, collected }) => {
    const wanted = [phase, score, lives, collected].join();
    if (wanted === shown) return;
    const isNewPhase = !shown.startsWith(phase);
    shown = wanted;
    find('#score').textContent = String(score);
    find('#crystals').textContent = `${collected}/${GOAL}`;
    find('#lives').textContent = '♥'.repeat(lives).padEnd(LIVES, '♡');
    find('#lives').ariaLabel = `${lives} of ${LIVES} lives`;
    if (isNewPhase) showCard(phase);
  };
}

function showCard(phase: World['phase']): void {
  const card = cards[phase];
  find('.stage').dataset.phase = phase;
  find('#card').hidden = !card;
  ['#card h2', '#card p', '#play'].forEach((selector, at) => (find(selector).textContent = card?.[at] ?? ''));
  if (card && phase !== 'demo') find('#play').focus({ preventScroll: true });
}
