/** Jobs with a higher priority run first. */
export const PRIORITY = {
  /** A person waits at the screen for this very job. */
  interactive: 10,
  /** Other work cannot begin without it, or a person will look at it soon. */
  setup: 5,
  search: 0,
  /** Views that only scores need. */
  scoring: -1,
  /** A submitted attempt being turned into a run. */
  recording: -5,
  thumbnail: -10,
} as const;
