/** Colours an element through the stylesheet's `data-tone`. */
export type Tone = 'ok' | 'info' | 'warn' | 'bad';

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | undefined> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function find<Found extends Element = HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no "${selector}".`);
  return found;
}

/** Puts a message, and maybe a way out, at the top of the page. */
export function showNotice(...children: (Node | string)[]): void {
  find('.intro').after(element('p', { class: 'notice', role: 'alert' }, ...children));
}
