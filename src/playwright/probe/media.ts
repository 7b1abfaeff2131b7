import type { Pending } from './pending.js';
import type { Kit } from './types.js';

/** A video plays on a clock of its own, so it is kept on its first frame. Call this after the clock is installed. */
export function holdMedia(kit: Kit, pending: Pending): void {
  const { requestAnimationFrame, cancelAnimationFrame } = globalThis;
  const held = new WeakSet<HTMLMediaElement>();

  function hold(media: EventTarget | null): void {
    if (!(media instanceof HTMLMediaElement)) return;
    media.playbackRate = media.defaultPlaybackRate = 0;
    if (held.has(media)) return;
    held.add(media);
    // Pages take this event for the sign that there is a frame to upload.
    const tick = (): unknown => media.dispatchEvent(new Event('timeupdate'));
    media.addEventListener('playing', () => kit.setTimeout(tick, 0));
    if (media.readyState >= media.HAVE_CURRENT_DATA || media.preload === 'none' || !media.currentSrc) return;
    const arrives = (type: string): Promise<unknown> =>
      new Promise((resolve) => media.addEventListener(type, resolve, true));
    pending.add(Promise.race([arrives('loadeddata'), arrives('error')]));
  }

  addEventListener('loadstart', ({ target }) => hold(target), true);
  kit.wrap<HTMLMediaElement, []>('HTMLMediaElement', 'play', (proceed, media) => {
    hold(media);
    return proceed();
  });
  kit.wrap<HTMLVideoElement, [VideoFrameRequestCallback]>(
    'HTMLVideoElement',
    'requestVideoFrameCallback',
    (_, video, [callback]) =>
      requestAnimationFrame(function deliver(time) {
        if (video.readyState < video.HAVE_CURRENT_DATA) return void requestAnimationFrame(deliver);
        const { videoWidth: width, videoHeight: height, currentTime: mediaTime } = video;
        const times = { presentationTime: time, expectedDisplayTime: time, mediaTime };
        callback(time, { width, height, presentedFrames: 1, ...times });
      }),
  );
  kit.wrap<unknown, [number]>('HTMLVideoElement', 'cancelVideoFrameCallback', (_, __, [id]) =>
    cancelAnimationFrame(id),
  );
}
