import { element } from './dom.js';

const pages = [
  ['index.html', 'Game'],
  ['status.html', 'Status'],
  ['worker.html', 'Worker'],
  ['drop-in.html', 'Drop-in'],
  ['particles.html', 'Particles'],
] as const;

/** Adds the site's header. The links are relative, so the demos work under any base path. */
export function showNavigation(): void {
  // Some static hosts drop the extension.
  const here = `${location.pathname.replace(/^.*\/|\.html$/g, '') || 'index'}.html`;
  const icon = new URL('./icon.svg', import.meta.url).href;
  const links = pages.map(([href, title]) =>
    element('a', { href, 'aria-current': href === here ? 'page' : undefined }, title),
  );
  const logo = element('img', { src: icon, alt: '', width: '26', height: '26' });
  document.body.prepend(
    element(
      'header',
      { class: 'site-header' },
      element('a', { class: 'brand', href: 'index.html' }, logo, 'cooplevel'),
      element('nav', { 'aria-label': 'Demos' }, ...links),
    ),
  );
}
