import type { DeviceEventMap } from './types.js';

/** An event's type and detail, and an error to log unless a listener calls `preventDefault()`. */
export type Announcement = {
  [Type in keyof DeviceEventMap]: [type: Type, detail: DeviceEventMap[Type]['detail'], unheard?: Error];
}[keyof DeviceEventMap];

/**
 * Dispatches events one after another. What a listener sets off waits its turn, so that every listener hears the
 * same order. Gives whether the caller is inside a listener.
 */
export type Emit = (...events: (Announcement | false | undefined)[]) => boolean;

export function createEmitter(dispatch: (event: Event) => boolean): Emit {
  const pending: Announcement[] = [];
  return (...events) => {
    const isNested = pending.length > 0;
    for (const event of events) if (event) pending.push(event);
    if (!isNested) {
      for (const [type, detail, unheard] of pending) {
        if (dispatch(new CustomEvent(type, { detail, cancelable: true })) && unheard) console.error(unheard);
      }
      pending.length = 0;
    }
    return isNested;
  };
}
