import type { PendingSnapshot } from '../../journal/history.js';
import type { Context, Raw } from '../context.js';
import * as GL from '../enums.js';

const POLL_MS = 8;

/** Comes after the data. A readback that a crash cut short reports no error, but leaves this out. */
const SEAL = Uint8Array.of(0xc0, 0x09, 0x1e, 0x5e);

export function readNow(raw: Raw, buffer: WebGLBuffer, bytes: number): Uint8Array<ArrayBuffer> {
  const data = new Uint8Array(bytes);
  const bound = raw.getParameter(GL.COPY_READ_BUFFER) as WebGLBuffer | null;
  raw.bindBuffer(GL.COPY_READ_BUFFER, buffer);
  raw.getBufferSubData(GL.COPY_READ_BUFFER, 0, data);
  raw.bindBuffer(GL.COPY_READ_BUFFER, bound);
  return data;
}

/** Has `fill` write to a new pixel pack buffer, and hands over its bytes once the GPU has got there. */
export function fetchLater(
  c: Context,
  bytes: number,
  done: (data?: Uint8Array<ArrayBuffer>) => void,
  fill: () => void,
): Required<PendingSnapshot> {
  const { raw, generation } = c;
  const buffer = raw.createBuffer();
  raw.bindBuffer(GL.PIXEL_PACK_BUFFER, buffer);
  raw.bufferData(GL.PIXEL_PACK_BUFFER, bytes + SEAL.length, GL.STREAM_READ);
  raw.bufferSubData(GL.PIXEL_PACK_BUFFER, bytes, SEAL);
  fill();
  const fence = raw.fenceSync(GL.SYNC_GPU_COMMANDS_COMPLETE, 0)!;
  raw.flush();

  const isVoid = (): boolean => !c.isLive || c.generation !== generation || raw.isContextLost();

  function hurry(): void {
    clearInterval(timer);
    if (isVoid()) return done();
    const data = readNow(raw, buffer, bytes + SEAL.length);
    raw.deleteBuffer(buffer);
    raw.deleteSync(fence);
    done(SEAL.every((byte, index) => data[bytes + index] === byte) ? data.subarray(0, bytes) : undefined);
  }

  const timer = setInterval(() => {
    if (isVoid() || raw.getSyncParameter(fence, GL.SYNC_STATUS) !== GL.UNSIGNALED) hurry();
  }, POLL_MS);
  return { hurry };
}
