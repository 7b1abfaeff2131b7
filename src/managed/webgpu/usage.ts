/* The usage flags by value, since their namespaces do not exist under Node. */

export const MAP_READ = 0x1;
export const MAP_WRITE = 0x2;
export const BUFFER_COPY_SRC = 0x4;
export const BUFFER_COPY_DST = 0x8;
export const STORAGE = 0x80;
export const QUERY_RESOLVE = 0x200;

export const COPY_SRC = 0x1;
export const COPY_DST = 0x2;
export const TEXTURE_BINDING = 0x4;
export const STORAGE_BINDING = 0x8;
export const RENDER_ATTACHMENT = 0x10;
export const TRANSIENT_ATTACHMENT = 0x20;
