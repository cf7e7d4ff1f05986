/** Wrong use or bad input: exit status 2, HTTP 400. The message names the cause and the remedy. */
export class InputError extends Error {}

/** Input that names something that is not there: HTTP 404. */
export class NotFoundError extends InputError {}

/** Something outside Gymbal is missing or refuses, and trying again will not help: exit status 1. */
export class SetupError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Null where `work` throws a `NotFoundError`. A run, for one, can be deleted at any time. */
export function unlessGone<Result>(work: () => Result): Result | null {
  try {
    return work();
  } catch (error) {
    if (error instanceof NotFoundError) return null;
    throw error;
  }
}
