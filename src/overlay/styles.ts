export const STYLES = `
:host { display: contents }
[hidden] { display: none }
#cover {
  position: absolute;
  inset: auto;
  z-index: var(--above-target);
  box-sizing: border-box;
  max-width: none;
  max-height: none;
  margin: 0;
  padding: 8px;
  border: 0;
  outline: 0;
  overflow: auto;
  background: var(--cooplevel-background, rgb(8 10 20 / 0.88));
  color: var(--cooplevel-color, #fff);
  font: var(--cooplevel-font, 15px/1.4 system-ui, sans-serif);
  text-align: center;
  pointer-events: auto;
}
#cover[open] { display: flex }
#cover:modal { position: fixed }
#cover::backdrop { display: none }
:host([data-state='paused']) #cover { cursor: pointer }
#panel { display: grid; gap: 1em; justify-items: center; max-width: 30em; margin: auto }
#title { font-size: 1.3em; font-weight: 600 }
#detail { max-height: 8.4em; margin-top: 0.3em; overflow: auto; overflow-wrap: anywhere; white-space: pre-line; opacity: 0.85 }
#progress { width: min(14em, 100%); accent-color: var(--cooplevel-accent, #7cc4ff); color-scheme: dark }
#button {
  min-height: 44px;
  padding: 0 1.4em;
  border: 1px solid transparent;
  border-radius: 8px;
  background: var(--cooplevel-accent, #7cc4ff);
  color: #0a0c16;
  font: inherit;
  font-weight: 600;
  cursor: pointer;
}
#button:focus-visible { outline: 2px solid var(--cooplevel-color, #fff); outline-offset: 2px }
/* A recovery that ends just after the delay is hardly seen. */
@keyframes appear { from { opacity: 0 } }
@media (prefers-reduced-motion: no-preference) { #cover { animation: appear 0.3s ease-in } }
`;
