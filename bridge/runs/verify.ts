import type { ComparisonRequest, Verdict, Verifier } from "../agents/agent.ts";
import { UnusableReply } from "../agents/ask.ts";
import type { Side } from "../protocol/control.ts";
import { abortable } from "../support/async.ts";
import { Random } from "../support/random.ts";
import {
  type BlobReader,
  readBrief,
  readCandidate,
  type StoredBrief,
  type StoredCandidate,
} from "./agent-inputs.ts";

export interface Comparison
  extends Record<Side, StoredCandidate>,
    Pick<ComparisonRequest, "random" | "signal" | "ask"> {
  brief: StoredBrief;
}

/** The one way in which a verifier is called: by a search, by verifier scaling, and on a judging set. */
export async function verify(
  verifier: Verifier,
  blobs: BlobReader,
  comparison: Comparison,
): Promise<Required<Verdict>> {
  const [brief, left, right] = await Promise.all([
    readBrief(blobs, comparison.brief),
    readCandidate(blobs, comparison.left),
    readCandidate(blobs, comparison.right),
  ]);
  // Match names repeat across tasks. Without the task in the seed, every task would get the same random draws.
  const random = new Random(comparison.random.uniform(), comparison.brief.taskHash ?? "");
  const verdict = verifier.compare({ ...comparison, random, brief, left, right });
  const toss = (error: unknown): Verdict => {
    if (!(error instanceof UnusableReply)) throw error;
    const winner = random.chance(0.5) ? "left" : "right";
    return { winner, reason: `${error.message} So a coin decided.`, guessed: true };
  };
  const { winner, reason, guessed = false } = await abortable(verdict, comparison.signal).catch(toss);
  return { winner, reason, guessed };
}
