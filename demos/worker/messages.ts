// The demo's own messages. Those of the link travel apart, on its port.

export type Command = { canvas: OffscreenCanvas; port: MessagePort } | 'lose' | 'hold' | 'release';

export interface Status {
  level: number;
  state: number;
  size: string;
}
