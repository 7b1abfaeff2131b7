/** The ways in which a camera or a decoder hands over a picture that is not just its planes. */
const SHAPES = {
  'turned by 90 degrees': { rotation: 90 },
  'turned by 180 degrees': { rotation: 180 },
  'turned by 270 degrees and flipped': { rotation: 270, flip: true },
  'turned and stretched': { rotation: 90, displayWidth: 40, displayHeight: 20 },
  stretched: { displayWidth: 40, displayHeight: 20 },
  cropped: { visibleRect: { x: 4, y: 2, width: 13, height: 9 } },
  'cropped and turned': { rotation: 270, visibleRect: { x: 4, y: 2, width: 14, height: 10 } },
  'of an odd size, in RGB': { format: 'RGBX', codedWidth: 15, codedHeight: 13 },
  'with interleaved chroma': { format: 'NV12' },
  'with alpha': { format: 'I420A' },
  'in full range': {
    colorSpace: { matrix: 'smpte170m', primaries: 'smpte170m', transfer: 'smpte170m', fullRange: true },
  },
};

/** A named frame of each shape, made of the bytes that `noise(length)` gives. */
export const shapedFrames = (noise) =>
  Object.entries(SHAPES).map(([name, shape]) => [
    name,
    new VideoFrame(noise(1024), { format: 'I420', codedWidth: 24, codedHeight: 16, timestamp: 1, ...shape }),
  ]);
