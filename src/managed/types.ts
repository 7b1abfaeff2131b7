import type {
  Device,
  DeviceEventMap,
  DeviceOptions,
  RecoveryReport,
  TypedEventTarget,
} from '../core/types.js';

export interface ManagedOptions {
  /** `'uploads'` keeps only what came from the CPU, and records no GPU work. Default `'all'`. */
  contents?: 'all' | 'uploads';
  /** The most CPU memory that one device's copies may take. Default 1 GiB. */
  budgetBytes?: number;
}

/** What a page can set for `cooplevel/auto`. */
export interface AutoOptions extends ManagedOptions, Pick<DeviceOptions, 'maxLosses' | 'stableMs'> {}

export interface Unrestored {
  name: string;
  reason: string;
}

export interface ManagedReport extends RecoveryReport {
  /** Everything that did not come back exactly. */
  notRestored: Unrestored[];
}

export interface MemoryUse {
  /** The CPU memory that copies and recorded commands take now. */
  retainedBytes: number;
  budgetBytes: number;
  /** How many readbacks the pool has started. */
  checkpoints: number;
}

/** A device whose `native`, its objects and their contents outlive a loss. */
export type ManagedDevice<Base extends Device> = TypedEventTarget<
  Omit<DeviceEventMap, 'restored'> & { restored: CustomEvent<ManagedReport> }
> &
  Base & {
    /** Measured on each read, so not for every frame. */
    readonly memory: MemoryUse;
  };
