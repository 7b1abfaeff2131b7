/** Why something did not come back exactly, as the report words it. */
export const RESOLVED =
  'It is multisampled and came back from a resolved copy, so edges drawn over since may differ.';
export const UNANSWERED = 'It was called during the outage, and read nothing.';
export const UNRECORDED = 'The pool does not know this call, so what it did is not restored.';
export const MISJUDGED = 'It was reported as built during the outage, but the new context refuses it.';
export const MISMEASURED = 'The pool could not tell the size of an image that was uploaded to it.';
export const MISSING_EXTENSION = 'The new context does not have it.';
export const FOREIGN = 'The pool did not see it being made, so it came back empty.';
