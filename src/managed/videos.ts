import { WeakList } from './weak-list.js';

const MOST_SEEK_MS = 1000;

/** Chromium skips a seek to where a paused video is already. This is far less than a frame. */
const NUDGE_SECONDS = 1e-4;

const SHORT_FRAME_US = 16_000;

/** A paused video's clock can be a frame or two away from the frame that it shows. */
const MOST_LAG_SECONDS = 0.1;

const videos = /* @__PURE__ */ new WeakList<HTMLVideoElement>();
const uploads = /* @__PURE__ */ new WeakMap<HTMLVideoElement, [clock: number, frame: number]>();

export function noteUpload(video: HTMLVideoElement, { timestamp, duration }: VideoFrame): void {
  if (!uploads.has(video)) videos.add(video);
  // The middle of the frame, since a decoder may take the one before to last a little longer.
  uploads.set(video, [video.currentTime, (timestamp + (duration || SHORT_FRAME_US) / 2) / 1e6]);
}

/** A decoded frame dies with the GPU. This has each video that stands where it was last uploaded decode it again. */
export function refreshVideos(): Promise<unknown> {
  const seeks = videos.items().map((video) => {
    const [clock, frame] = uploads.get(video)!;
    if (!video.seekable.length || clock !== video.currentTime) return undefined;
    const lag = Math.abs(clock - frame);
    if (video.ended) video.currentTime -= NUDGE_SECONDS;
    else
      video.currentTime =
        (lag > 10 * NUDGE_SECONDS && lag < MOST_LAG_SECONDS ? frame : clock) + NUDGE_SECONDS;
    return new Promise((resolve) => {
      video.addEventListener('seeked', resolve, { once: true });
      setTimeout(resolve, MOST_SEEK_MS);
    });
  });
  return Promise.all(seeks);
}
