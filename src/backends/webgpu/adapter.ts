import { UNMANAGED } from '../../core/backend.js';
import { ensure, ensureNoneMissing } from '../../core/validate.js';

type Limits = Readonly<Record<string, number | undefined>>;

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

/** A request fails with a `TypeError` if an option is wrong. Any other failure is the GPU's, and passes. */
const unlessMisuse = (error: Error): void => ensure(error.name !== 'TypeError', error.message);

export const requestAdapter = ({ adapterOptions }: AdapterRequest): Promise<GPUAdapter | null | void> =>
  navigator.gpu.requestAdapter({ ...adapterOptions, [UNMANAGED]: true } as object).catch(unlessMisuse);

export const identify = ({ adapterInfo: info }: Partial<GPUDevice>): string =>
  [info?.vendor, info?.architecture, info?.device, info?.description].join();

/** The features and limits that an adapter or a device falls short of. */
export function shortOf(
  offer: GPUAdapter | GPUDevice,
  features: Iterable<string>,
  limits?: object,
): string[] {
  const lacking = [...features].filter((name) => !offer.features.has(name));
  // A device's limits are getters of its prototype.
  for (const name in limits) {
    const wanted = (limits as Limits)[name];
    const best = (offer.limits as unknown as Limits)[name]!;
    // For an alignment, less is more.
    if (wanted !== undefined && !(name.startsWith('min') ? wanted >= best : wanted <= best))
      lacking.push(name);
  }
  return lacking;
}

/** Gives nothing if the adapter went stale, as it does when the GPU process dies. */
export async function requestDevice(
  adapter: GPUAdapter,
  { requiredFeatures = [], optionalFeatures = [], requiredLimits, optionalLimits }: AdapterRequest,
): Promise<GPUDevice | void> {
  ensureNoneMissing(shortOf(adapter, requiredFeatures, requiredLimits));
  const lacking = shortOf(adapter, optionalFeatures, optionalLimits);
  const limits = { ...requiredLimits };
  for (const name in optionalLimits) {
    limits[name] =
      (lacking.includes(name) ? (adapter.limits as unknown as Limits) : optionalLimits)[name] ?? limits[name];
  }
  const device = await adapter
    .requestDevice({
      requiredFeatures: [...requiredFeatures, ...optionalFeatures.filter((name) => !lacking.includes(name))],
      requiredLimits: limits,
    })
    .catch(unlessMisuse);
  // A request that cannot be met may also give a device that is lost already.
  if (device && !(await Promise.race([device.lost, 0]))) return device;
}

/** The request that gives a device like this one. */
export function requestLike(device: GPUDevice, request: AdapterRequest): AdapterRequest {
  const requiredLimits: Record<string, number | undefined> = {};
  for (const name in device.limits) {
    if (!request.optionalLimits?.[name]) requiredLimits[name] = (device.limits as unknown as Limits)[name];
  }
  const features = [...device.features] as GPUFeatureName[];
  return {
    ...request,
    requiredFeatures: features.filter((name) => !request.optionalFeatures?.includes(name)),
    requiredLimits,
  };
}
