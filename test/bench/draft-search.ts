import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { contest } from "./reference-method/contest.ts";

/** The result is scored at 512 pixels and 32 samples, and Gymbal searches on drafts. */
export async function run() {
  const settings = { resolution: 512, samples: 32, denoise: true };
  const { figures, run, referencePl } = await contest({ settings, draft: QUALITIES.draft });
  const scores = [...run.nodes.values()].map(({ id, score }) => ({
    draft: score?.metrics.pl as number,
    full: referencePl(id),
  }));
  const pairs = scores.flatMap((a, index) =>
    scores.slice(0, index).flatMap((b) => (a.full === b.full ? [] : [[a, b]])),
  );
  const agreeing = pairs.filter(([a, b]) => Math.sign(a.draft - b.draft) === Math.sign(a.full - b.full));
  return {
    ...figures,
    "pairs of scripts": pairs.length,
    "share that drafts rank alike": agreeing.length / pairs.length,
  };
}
