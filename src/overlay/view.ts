import type { Notice } from './notice.js';
import { STYLES } from './styles.js';

export interface View {
  readonly host: HTMLElement;
  /** Also lays the overlay over its target again. */
  show(notice: Notice): void;
  hide(): void;
}

/** Leaves equal text alone, or a screen reader would read it out again. */
function setText(element: HTMLElement, text = ''): void {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = !text;
}

/** Moves `cover` by the difference, which holds whatever its containing block is and however that is scaled. */
function layOver(cover: HTMLElement, target: Element): void {
  const { style } = cover;
  style.left = style.top = '0';
  style.width = style.height = '100px';
  const from = cover.getBoundingClientRect();
  const to = target.getBoundingClientRect();
  const [scaleX, scaleY] = [from.width / 100 || 1, from.height / 100 || 1];
  style.left = `${(to.left - from.left) / scaleX}px`;
  style.top = `${(to.top - from.top) / scaleY}px`;
  style.width = `${to.width / scaleX}px`;
  style.height = `${to.height / scaleY}px`;
  style.visibility = to.width && to.height ? '' : 'hidden';
  style.setProperty('--above-target', `${(parseInt(getComputedStyle(target).zIndex) || 0) + 1}`);
}

export function createView(target: Element, act: () => void): View {
  const page = target.ownerDocument;
  const host = page.createElement('cooplevel-overlay');
  const root = host.attachShadow({ mode: 'open' });
  // Unlike a style element, this passes a strict Content Security Policy.
  const sheet = new (page.defaultView ?? window).CSSStyleSheet();
  sheet.replaceSync(STYLES);
  root.adoptedStyleSheets = [sheet];

  function add<Tag extends keyof HTMLElementTagNameMap>(
    parent: ParentNode,
    tag: Tag,
    part: string,
  ): HTMLElementTagNameMap[Tag] {
    const child = parent.appendChild(page.createElement(tag));
    child.part.add((child.id = part));
    return child;
  }

  const cover = add(root, 'dialog', 'cover');
  const panel = add(cover, 'div', 'panel');
  const message = add(panel, 'div', 'message');
  const title = add(message, 'div', 'title');
  const detail = add(message, 'div', 'detail');
  const bar = add(panel, 'progress', 'progress');
  const button = add(panel, 'button', 'button');
  message.setAttribute('role', 'alert');
  button.type = 'button';
  for (const labelled of [cover, bar]) labelled.setAttribute('aria-labelledby', 'title');
  cover.addEventListener('click', (event) => {
    if (event.target === button || host.dataset.state === 'paused') act();
  });
  let focusBefore: HTMLElement | undefined;

  function open(): void {
    if (host.parentNode !== target.parentNode) {
      cover.close();
      host.slot = target.slot;
      target.after(host);
    }
    if (!host.isConnected) return;
    // Only a modal dialog is both drawn over a fullscreen element and clickable there.
    const needsModal = target.matches(':fullscreen');
    if (cover.open && cover.matches(':modal') === needsModal) return;
    cover.close();
    if (needsModal) cover.showModal();
    // show() would take the focus.
    else cover.open = true;
  }

  /** Someone who is typing elsewhere on the page is left to it. */
  function offerButton(): void {
    const focused = (target.getRootNode() as Document).activeElement ?? page.activeElement;
    if (focused !== page.body && focused !== host && !target.contains(focused)) return;
    if (focused !== host) focusBefore = focused as HTMLElement;
    button.focus({ preventScroll: true });
  }

  return {
    host,
    show(notice) {
      const isNew = host.dataset.state !== notice.state;
      host.dataset.state = notice.state;
      open();
      setText(title, notice.title);
      setText(detail, notice.detail);
      setText(button, notice.action);
      bar.hidden = !!notice.action;
      if (notice.progress === undefined) bar.removeAttribute('value');
      else bar.value = notice.progress;
      layOver(cover, target);
      if (isNew && notice.action) offerButton();
    },
    hide() {
      if (!host.dataset.state) return;
      delete host.dataset.state;
      cover.close();
      host.remove();
      if (page.activeElement === page.body) focusBefore?.focus({ preventScroll: true });
      focusBefore = undefined;
    },
  };
}
