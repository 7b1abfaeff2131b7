/** Why contents did not come back exactly, as the report words it. */
export const OVER_BUDGET = 'Its copy was given up to stay within budgetBytes.';
export const UPLOADS_ONLY = "The GPU wrote to it, and contents is 'uploads'.";
export const UNREADABLE = 'It cannot be read back, and its history grew too long to keep.';
export const POISON = 'Replaying the GPU work lost the device again, so it was set back to its last copy.';
export const BLANK_SOURCE = 'It was copied from a canvas whose own context was lost.';
export const STRAIGHT_SOURCE =
  'It was copied from a translucent canvas that is not premultiplied, which rounds its colours.';
export const DEEP_SOURCE = 'It was copied from a floating-point canvas, which rounds its colours to 8 bits.';
export const derivedFrom = (name: string): string =>
  `It was computed from ${name}, which was not restored exactly.`;

export const INVALID_IN_REPLAY = 'An invalid call wrote to it in the middle of the recovery.';
