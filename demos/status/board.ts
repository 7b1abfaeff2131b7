import { codeName } from 'cooplevel';
import { element, type Tone } from '../shared/dom.js';
import { toneOf } from '../shared/timeline.js';

export interface Answer {
  text: string;
  tone: Tone;
}

/** The calls of one group, each by the text that names it. */
export type Questions = Record<string, () => Answer>;

export const answerOf = (code: number): Answer => ({ text: codeName(code), tone: toneOf(code) });

/** Adds a panel for each group, and gives the function that asks every question again. */
export function showBoard(container: Element, groups: Record<string, Questions>): () => void {
  const updates: (() => void)[] = [];
  for (const [title, questions] of Object.entries(groups)) {
    const list = element('dl');
    for (const [call, ask] of Object.entries(questions)) {
      const cell = element('dd');
      list.append(element('div', {}, element('dt', {}, call), cell));
      updates.push(() => {
        const { text, tone } = ask();
        if (cell.textContent === text) return;
        cell.textContent = text;
        cell.dataset.tone = tone;
      });
    }
    container.append(
      element('section', { class: 'panel', 'aria-label': title }, element('h2', {}, title), list),
    );
  }
  return () => updates.forEach((update) => update());
}
