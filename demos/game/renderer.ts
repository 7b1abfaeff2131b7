/// <reference types="vite/client" />
import type { Device, DeviceOptions, Resource } from 'cooplevel';
import type { Batch } from './batch.js';

export interface Renderer {
  readonly device: Device;
  readonly resources: readonly Resource[];
  /** Only while the device is ready. */
  draw(batch: Batch): void;
}

/** The buttons lose the device as fast as anyone can click, which is no crash loop. */
export const deviceOptions: DeviceOptions = { maxLosses: Infinity };

export const assetUrl = (name: 'sky' | 'sprites'): string => `${import.meta.env.BASE_URL}game/${name}.svg`;
