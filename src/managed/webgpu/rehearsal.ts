import { messageOf } from '../../core/errors.js';
import type { Pool } from './pool.js';

/** Makes a call again, without its effect. */
export type Rehearsal = () => unknown;

export const raiseError = ({ raw }: Pool, label: string): unknown =>
  raw.createBuffer({ label: `invalid ${label}`, size: 0, usage: 0 });

/** The error that a call raises on the newest device. Rejects if that is dead. */
export async function verdictOn(
  pool: Pool,
  rehearse: Rehearsal,
  filter: GPUErrorFilter,
): Promise<GPUError | null> {
  const error = await pool.errorOf(() => {
    try {
      rehearse();
    } catch (thrown) {
      // Such as for another device's object, which was a validation error before the loss.
      raiseError(pool, messageOf(thrown));
    }
  }, [filter]);
  // Firefox faults a rehearsal for what has been destroyed since the call.
  return error?.message.includes('been destroyed') ? null : error;
}
