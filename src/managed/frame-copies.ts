import { paint } from './canvas-copies.js';
import { later, type SourceCopy } from './source-copy.js';
import { noteUpload } from './videos.js';

/** Chromium takes the display size of a turned frame to be the one before the turn, and tells the one after it. */
function rebuildFrame(planes: Uint8Array, init: VideoFrameBufferInit): VideoFrame {
  const { displayWidth, displayHeight } = init;
  const frame = new VideoFrame(planes, init);
  if (frame.displayWidth === displayWidth) return frame;
  frame.close();
  return new VideoFrame(planes, { ...init, displayWidth: displayHeight, displayHeight: displayWidth });
}

const fromPlanes = (planes: Uint8Array, init: VideoFrameBufferInit): SourceCopy => ({
  bytes: planes.length,
  use(upload) {
    const rebuilt = rebuildFrame(planes, init);
    try {
      upload(rebuilt);
    } finally {
      rebuilt.close();
    }
  },
});

const paintFrame = (frame: VideoFrame): SourceCopy =>
  paint(frame, [0, 0, frame.displayWidth, frame.displayHeight]);

/** Not a closure, which would keep the unused planes of a painted frame. */
const useCopy = (copy: SourceCopy, upload: (source: TexImageSource) => void): unknown => copy.use(upload);

/** Copies the planes as they are: no stall, no conversion, and the decoder soon has its frame back. */
function copyPlanes(original: VideoFrame): SourceCopy {
  const { format, timestamp, displayWidth, displayHeight } = original;
  const { rotation = 0, flip } = original as { rotation?: number; flip?: boolean };
  const { x, y, width, height } = original.visibleRect!;
  // Firefox builds no subsampled frame of an odd size.
  const codedWidth = Math.min(width + (width % 2), original.codedWidth - x);
  const codedHeight = Math.min(height + (height % 2), original.codedHeight - y);
  const part = { rect: { x, y, width: codedWidth, height: codedHeight } };
  const planes = new Uint8Array(original.allocationSize(part));
  const init = {
    format: format!,
    timestamp,
    rotation,
    flip,
    codedWidth,
    codedHeight,
    visibleRect: { width, height },
    displayWidth,
    displayHeight,
    colorSpace: original.colorSpace.toJSON(),
  };
  const frame = original.clone();
  const copying = frame
    .copyTo(planes, part)
    .then(
      () => fromPlanes(planes, init),
      (error) => {
        // WebKitGTK copies no RGBX frame. A frame that died with the GPU fails in another way.
        if (error instanceof TypeError) return paintFrame(frame);
        throw error;
      },
    )
    .finally(() => frame.close());
  return later(copying, planes.length, useCopy);
}

/** The last copy of each video, since pages upload a frame more often than it changes. */
const lastFrames = /* @__PURE__ */ new WeakMap<object, { id: string; copy: SourceCopy }>();

export function copyFrame(source: HTMLVideoElement | VideoFrame): SourceCopy {
  const frame = new VideoFrame(source);
  try {
    const { timestamp, displayWidth } = frame;
    const id = [timestamp, displayWidth, (source as HTMLVideoElement).currentSrc].join();
    if ('currentTime' in source) noteUpload(source, frame);
    const last = lastFrames.get(source);
    // The first frames of two streams have the same time and no address.
    if (last?.id === id && timestamp) return last.copy;
    const copy = frame.format ? copyPlanes(frame) : paintFrame(frame);
    lastFrames.set(source, { id, copy });
    return copy;
  } finally {
    frame.close();
  }
}
