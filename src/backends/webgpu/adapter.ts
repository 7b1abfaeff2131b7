import { UNMANAGED } from '../../core/backend.js';
import { NotAvailableError } from '../../core/errors.js';
import { ensure } from '../../core/validate.js';

export type Limits = Readonly<Record<string, number | undefined>>;

export interface AdapterRequest {
  adapterOptions?: GPURequestAdapterOptions;
  /** Without one of these the device is not created, and recovery is given up. */
  requiredFeatures?: readonly GPUFeatureName[];
  /** Requested wherever the adapter has them. */
  optionalFeatures?: readonly GPUFeatureName[];
  requiredLimits?: Limits;
  /** Requested as far as the adapter goes. */
  optionalLimits?: Limits;
}

export interface Grant {
  device: GPUDevice;
  /** The optional features and limits that the adapter fell short of. */
  lacking: string[];
}

export const requestAdapter = ({ adapterOptions }: AdapterRequest): Promise<GPUAdapter | null> =>
  navigator.gpu.requestAdapter({ ...adapterOptions, [UNMANAGED]: true } as object).catch(() => null);

export function identify({ adapterInfo: info }: Partial<GPUDevice>): string {
  return [info?.vendor, info?.architecture, info?.device, info?.description].join();
}

/** Gives nothing if the adapter went stale, as it does when the GPU process dies. */
export async function requestDevice(
  adapter: GPUAdapter,
  request: AdapterRequest,
): Promise<Grant | undefined> {
  const { requiredFeatures = [], optionalFeatures = [], requiredLimits = {}, optionalLimits = {} } = request;
  const offered = adapter.limits as unknown as Limits;
  const shortOf = (features: readonly string[], limits: Limits): string[] => [
    ...features.filter((name) => !adapter.features.has(name)),
    ...Object.keys(limits).filter((name) => {
      const [wanted, best] = [limits[name], offered[name]];
      // For an alignment, less is more.
      return wanted !== undefined && !(name.startsWith('min') ? wanted >= best! : wanted <= best!);
    }),
  ];

  const missing = shortOf(requiredFeatures, requiredLimits);
  if (missing.length) {
    throw new NotAvailableError(
      `The GPU lacks ${missing.join(', ')}. Make that optional, or use another GPU.`,
    );
  }
  const lacking = shortOf(optionalFeatures, optionalLimits);
  const limits = { ...requiredLimits };
  for (const name in optionalLimits) {
    limits[name] = (lacking.includes(name) ? offered : optionalLimits)[name] ?? limits[name];
  }
  return adapter
    .requestDevice({
      requiredFeatures: [...requiredFeatures, ...optionalFeatures.filter((name) => !lacking.includes(name))],
      requiredLimits: limits,
    })
    .then(
      (device) => ({ device, lacking }),
      (error: Error) => {
        ensure(error.name !== 'TypeError', error.message);
        return undefined;
      },
    );
}

/** The request that gives a device like this one. */
export function requestLike(device: GPUDevice, request: AdapterRequest): AdapterRequest {
  const limits: Record<string, number | undefined> = {};
  for (const name in device.limits) {
    if (!request.optionalLimits?.[name]) limits[name] = (device.limits as unknown as Limits)[name];
  }
  const features = [...device.features] as GPUFeatureName[];
  return {
    ...request,
    requiredFeatures: features.filter((name) => !request.optionalFeatures?.includes(name)),
    requiredLimits: limits,
  };
}
