/** The fullscreen element that is or holds `element`, at any depth of shadow trees. */
export function fullscreenAround(element: Element | undefined): Element | undefined {
  // The `host` of a detached link is a string.
  const root = element?.getRootNode?.() as ShadowRoot | undefined;
  const shown = root?.fullscreenElement;
  if (!shown) return root && fullscreenAround(root.host);
  return shown.contains(element!) ? shown : undefined;
}
