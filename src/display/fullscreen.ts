const SHADOW_ROOT = 11;

/** The fullscreen element that is or holds `element`, at any depth of shadow trees. */
export function fullscreenAround(element: Element | undefined): Element | undefined {
  const root = element?.getRootNode?.() as ShadowRoot | undefined;
  const shown = root?.fullscreenElement;
  // A detached link has a `host` too, and so has a document with a form of that name.
  if (!shown) return root?.nodeType === SHADOW_ROOT ? fullscreenAround(root.host) : undefined;
  return shown.contains(element!) ? shown : undefined;
}
