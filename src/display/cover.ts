/** `isCovered` starts to observe the element, if it is new. */
type CoverObserver = [observer: IntersectionObserver, isCovered: (element: Element) => boolean];

/** What can be told at once: whether the element's centre is off screen or under another. */
function looksCovered(element: Element): boolean {
  const { x, y, width, height } = element.getBoundingClientRect();
  const hit = width && (element.getRootNode() as Document).elementFromPoint(x + width / 2, y + height / 2);
  // An ancestor is hit through an element that ignores the pointer.
  return !hit || !(element.contains(hit) || hit.contains(element));
}

export function observeCover(changed: () => void): CoverObserver {
  const visible = new WeakMap<Element, boolean | undefined>();
  const observer = new IntersectionObserver(
    (entries: (IntersectionObserverEntry & { isVisible?: boolean })[]) => {
      // Only Chromium has `isVisible`.
      for (const entry of entries) visible.set(entry.target, entry.isIntersecting && entry.isVisible);
      changed();
    },
    { trackVisibility: true, delay: 100 } as IntersectionObserverInit,
  );
  function isCovered(element: Element): boolean {
    observer.observe(element);
    return !(visible.get(element) ?? !looksCovered(element));
  }
  return [observer, isCovered];
}
