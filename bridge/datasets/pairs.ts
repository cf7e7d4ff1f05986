import { checkPrompts } from "../agents/prompts/templates.ts";
import { differenceJudge } from "../agents/verifiers/difference.ts";
import { modelJudge } from "../agents/verifiers/model.ts";
import { otherSide } from "../protocol/control.ts";
import type { PairForm, RequestFor } from "../protocol/datasets.ts";
import type { View } from "../protocol/evaluation.ts";
import { closerOf, GAP_BANDS, type Truth } from "../protocol/judge-bench.ts";
import type { Store } from "../store/store.ts";
import { Pairing } from "../studies/judging/drawing/pairing.ts";
import { runSource } from "../studies/judging/drawing/sources.ts";
import type { Pair } from "../studies/judging/pairs.ts";
import type { JudgingSet } from "../studies/judging/sets.ts";
import { InputError, unlessGone } from "../support/errors.ts";
import { answered, asked } from "./chat.ts";
import { judgePrompt, swapSides } from "./judge-prompt.ts";
import type { Ledger } from "./ledger.ts";
import { type Sources, usableRuns } from "./sources.ts";
import type { Row, Table } from "./table.ts";

const DRAWN = "Gymbal, from the task's scripts with other numbers";

const PROMPT: Table["columns"] = {
  prompt: ["messages", "what the verifier asks its model"],
  images: ["images", "the prompt's pictures, in order"],
};
const FORMS: Record<PairForm, Table["columns"]> = {
  answer: { ...PROMPT, completion: ["messages", "the right answer, in one line"] },
  preference: {
    ...PROMPT,
    chosen: ["messages", "the right answer"],
    rejected: ["messages", "the wrong answer"],
  },
  views: {
    goal: ["images", "the goal, one picture a camera"],
    left: ["images", "one candidate, from the same cameras"],
    right: ["images", "the other candidate"],
  },
};

/** A pair, and who made its candidates. */
type Found = [pair: Pair, author: string];

export function pairsTable(
  store: Store,
  sources: Sources,
  request: RequestFor<"pairs">,
  ledger: Ledger,
): Table {
  const { form, difference, prompts } = request;
  checkPrompts(prompts);
  if (form === "views" && (difference || Object.keys(prompts).length > 0))
    throw new InputError("The form `views` has no prompt. Leave out --difference and --prompts.");
  const read = (views: View[]) => Promise.all(views.map(({ image }) => store.blobs.read(image)));

  async function rowOf(pair: Pair, author: string): Promise<Row> {
    const truth = pair.truth as Truth;
    const closer = closerOf(truth);
    const facts = {
      closer,
      left_pl: truth.pl.left,
      right_pl: truth.pl.right,
      ...ledger.enter(truth.task, author),
    };
    if (form === "views") {
      const [goal, left, right] = await Promise.all([
        read(pair.goal),
        read(pair.left.views),
        read(pair.right.views),
      ]);
      return { goal, left, right, ...facts };
    }
    const { messages, images } = asked(
      await judgePrompt(store, difference ? differenceJudge : modelJudge, prompts, pair),
    );
    const [right, wrong] = [answered(`Answer: ${closer}`), answered(`Answer: ${otherSide(closer)}`)];
    return { prompt: messages, images, completion: right, chosen: right, rejected: wrong, ...facts };
  }

  async function* rows(): AsyncGenerator<Row> {
    for await (const [pair, author] of pairsIn(store, sources, ledger)) {
      yield await rowOf(pair, author);
      if (form !== "views") yield await rowOf(swapSides(pair), author);
    }
  }

  return {
    about: [
      "A row has a goal, two candidates, and which of them is closer." +
        (form === "views" ? "" : " Each pair has two adjacent rows, one for each order."),
      "No person or model wrote a label. Gymbal computed each from the photometric loss (PL) of both candidates over " +
        "all views, which is not always what people would call closer. The authors below made the candidates.",
    ],
    columns: {
      ...FORMS[form],
      closer: ["string", "`left` or `right`"],
      left_pl: ["number", "the left candidate's PL"],
      right_pl: ["number", "the right candidate's PL"],
    },
    rows: rows(),
  };
}

async function* pairsIn(store: Store, sources: Sources, ledger: Ledger): AsyncGenerator<Found> {
  for (const set of sources.sets.values()) yield* pairsOfSet(store, set, ledger);
  for await (const [id, state] of usableRuns(store, sources, ledger)) {
    const config = ledger.takesEveryView
      ? { ...state.config, inputCameras: state.task.cameras }
      : state.config;
    const pairing = new Pairing(runSource(id, { ...state, config }, 0), store.blobs, 0);
    for (let made = 0; ; made++) {
      const pair = await pairing.next(made % GAP_BANDS.length);
      if (!pair && made === 0) ledger.leaveOut("runs with no two candidates that differ clearly");
      if (!pair) break;
      yield [pair, config.generator];
    }
  }
}

/** A benchmark of judges stores only the views that its judges were shown. */
export function* pairsOfSet(store: Store, set: JudgingSet, ledger: Ledger): Generator<Found> {
  for (const pair of set.pairs) {
    if (!pair.truth || !ledger.admits("pairs", pair.truth.task)) continue;
    const id = set.runs.find((run) => pair.id.startsWith(`${run}/`));
    const run = id === undefined ? null : unlessGone(() => store.runs.summary(id));
    if (run && !ledger.admitsViewsOf(run)) continue;
    yield [pair, id === undefined ? DRAWN : (run?.config.generator ?? "a run that has been deleted")];
  }
}
