import { WeakList } from './weak-list.js';

const MOST_SEEK_MS = 1000;

/** Chromium skips a seek to where a paused video is already. This is far less than a frame. */
const NUDGE_SECONDS = 1e-4;

const videos = /* @__PURE__ */ new WeakList<HTMLVideoElement>();
const uploadTimes = /* @__PURE__ */ new WeakMap<HTMLVideoElement, number>();

export function noteUpload(video: HTMLVideoElement): void {
  if (!uploadTimes.has(video)) videos.add(video);
  uploadTimes.set(video, video.currentTime);
}

/** A decoded frame dies with the GPU. This has each video that stands where it was last uploaded decode it again. */
export function refreshVideos(): Promise<unknown> {
  const still = videos
    .items()
    .filter((video) => video.seekable.length && uploadTimes.get(video) === video.currentTime);
  const seeks = still.map((video) => {
    video.currentTime += video.ended ? -NUDGE_SECONDS : NUDGE_SECONDS;
    return new Promise((resolve) => {
      video.addEventListener('seeked', resolve, { once: true });
      setTimeout(resolve, MOST_SEEK_MS);
    });
  });
  return Promise.all(seeks);
}
