/** Whether this is a page. Not by `document`, which workers often make up for libraries that expect one. */
export const isPage = (): boolean => 'MutationObserver' in globalThis;
