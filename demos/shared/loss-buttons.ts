import type { Device } from 'cooplevel';
import { holdLoss, loseDevice } from 'cooplevel/testing';
import { element, type Tone } from './dom.js';

export interface LossActions {
  /** Loses the device and lets it come back. */
  lose(): unknown;
  /** Loses the device and keeps it lost. */
  hold(): unknown;
  release(): unknown;
}

export function lossActionsFor(device: Device): LossActions {
  let release: (() => void) | undefined;
  return {
    lose: () => loseDevice(device),
    hold: () => (release = holdLoss(device)),
    release: () => release?.(),
  };
}

/** Adds buttons that force, hold and release a loss. The keys L and H press them too. */
export function showLossButtons(container: Element, actions: LossActions): void {
  let held = false;

  const buttons = [
    button('Lose the GPU', 'bad', false, () => actions.lose()),
    button('Hold', undefined, false, () => (setHeld(true), actions.hold())),
    button('Release', 'ok', true, () => (setHeld(false), actions.release())),
  ];

  function button(
    label: string,
    tone: Tone | undefined,
    needsHold: boolean,
    act: () => unknown,
  ): HTMLElement {
    // Not `disabled`, which would take the keyboard's focus away.
    const made = element('button', { 'data-tone': tone, 'aria-disabled': String(needsHold) }, label);
    made.addEventListener('click', () => held === needsHold && act());
    return made;
  }

  function setHeld(value: boolean): void {
    held = value;
    for (const each of buttons) each.ariaDisabled = String(each.ariaDisabled !== 'true');
  }

  addEventListener('keydown', ({ key, repeat, ctrlKey, metaKey, altKey }) => {
    if (repeat || ctrlKey || metaKey || altKey) return;
    if (key.toLowerCase() === 'l') buttons[0]!.click();
    if (key.toLowerCase() === 'h') buttons[held ? 2 : 1]!.click();
  });

  container.append(element('div', { class: 'buttons' }, ...buttons));
}
