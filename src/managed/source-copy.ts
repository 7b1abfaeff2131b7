/** An image source as it was at one moment, in memory that a GPU crash does not touch. */
export interface SourceCopy {
  /** What to charge the upload. Nothing for a part of a copy that an earlier one has paid for. */
  readonly bytes: number;
  /** It holds only the region that was asked for. */
  readonly isCropped?: boolean;
  /** Why it does not hold what the app meant to upload. */
  readonly flaw?: string;
  /** Calls `upload` with a stand-in for the source, at once if it can. Fails if the copy did. */
  use(upload: (source: TexImageSource) => void): void | Promise<void>;
}

export type Region = [left: number, top: number, width: number, height: number];

/** A copy that is still being made. */
export function later<Value>(
  promise: Promise<Value>,
  bytes: number,
  use: (value: Value, upload: (source: TexImageSource) => void) => void,
): SourceCopy {
  // A failure is for the replay to report, if there ever is one.
  promise.catch(() => {});
  return { bytes, use: (upload) => promise.then((value) => use(value, upload)) };
}
