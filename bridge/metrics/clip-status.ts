/** The progress of `Meter.prepareClip` or `prepareDino`, for callers that must not wait for it. */
export class ClipStatus {
  readonly done: Promise<void>;
  settled = false;
  /** Why there is no model, with the remedy. */
  failure: string | null = null;

  constructor(preparing: Promise<string | null>) {
    this.done = preparing.then((failure) => {
      this.settled = true;
      this.failure = failure;
    });
  }
}
