/** Whether this is a page. Workers often make up a `document`, for libraries that expect one. */
export const isPage = (): boolean =>
  !(globalThis as { importScripts?: unknown }).importScripts && !!globalThis.document;
