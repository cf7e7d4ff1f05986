import { formatMetric, METRIC_NAMES, METRIC_TITLES, type MetricName } from "../protocol/evaluation.ts";
import type { Cause, RunCauses } from "../protocol/explanation.ts";
import type { Edit } from "../protocol/query.ts";
import type { Iteration, Match, RunNode, RunState } from "../protocol/run-state.ts";
import { isBetter } from "../protocol/scores.ts";
import { fairCoinTest } from "./binomial.ts";
import { type Finding, finding } from "./finding.ts";

export type { Finding, FindingKind } from "./finding.ts";

/** A score within this share of another counts as equal to it. */
const MARGIN = 0.01;
/** Stricter than the usual 0.05, because a live run is tested again after every verdict. */
const BIAS_LEVEL = 0.01;

/** Every failure in a run: the generator's node by node, then the verifier's. `causes` come from tracing. */
export function diagnose(run: RunState, causes: RunCauses["nodes"] = {}): Finding[] {
  const matches = [...run.matches.values()];
  return [
    ...[...run.nodes.values()].flatMap((node) => diagnoseNode(run, node, causes[node.id] ?? [])),
    ...[...run.iterations.values()].flatMap((iteration) => passedOver(run, iteration)),
    ...matches.flatMap(noSide),
    ...sideBias(run, matches),
  ];
}

type Scored = Pick<RunNode, "score">;

interface Regression {
  metric: MetricName;
  from: number;
  to: number;
}

/** Judges by IoU, or else by the first metric that both have. Null unless `to` is clearly worse. */
export function regression(from: Scored | undefined, to: Scored | undefined): Regression | null {
  // A score that does not count is no mark to fall short of.
  if (from?.score?.disqualified) return null;
  // On a stage, the right shape in another colour can have a higher PL than nothing at all.
  for (const metric of ["iou", ...METRIC_NAMES] as const) {
    const before = from?.score?.metrics[metric] ?? null;
    const after = to?.score?.metrics[metric] ?? null;
    if (before === null || after === null) continue;
    const isClear = isBetter(metric, before, after) && Math.abs(after - before) > Math.abs(before) * MARGIN;
    return isClear ? { metric, from: before, to: after } : null;
  }
  return null;
}

/** Such as "PL 0.0300 against 0.0200, 50% higher". */
export function describeRegression({ metric, from, to }: Regression): string {
  const scores = `${METRIC_TITLES[metric]} ${formatMetric(to)} against ${formatMetric(from)}`;
  if (from === 0 || to < from) return scores;
  const ratio = to / from;
  return `${scores}, ${ratio < 3 ? `${Math.round((ratio - 1) * 100)}% higher` : `${ratio.toFixed(1)} times as high`}`;
}

function diagnoseNode(run: RunState, node: RunNode, causes: Cause[]): Finding[] {
  const ofEdits = oneOfEachKind(node.edits.flatMap((edit) => diagnoseEdit(node, edit)));
  const findings: Finding[] = [];
  const { error } = node;
  // A node that failed for want of a usable edit is explained better by its edits.
  if (error && !ofEdits.some(({ kind }) => kind === error.kind)) {
    const query = node.script === null ? node.queries.at(-1) : undefined;
    const evidence = { line: error.line ?? undefined, hint: error.hint, query };
    findings.push(finding(error.kind, node.id, error.message, evidence));
  }
  findings.push(...ofEdits);
  const foul = node.score?.disqualified;
  if (foul) findings.push(finding("disqualified", node.id, foul));
  const blocked = node.rendering?.blocked ?? [];
  if (blocked.length > 0) findings.push(finding("blocked", node.id, `Refused: ${blocked.join("; ")}`));
  const restored = node.rendering?.restored ?? [];
  if (restored.length > 0) {
    findings.push(finding("restored", node.id, `Put back before scoring: ${restored.join(", ")}.`));
  }
  const parent = node.parent === null ? undefined : run.nodes.get(node.parent);
  // A warning that the parent had already is not this node's doing.
  const warnings =
    node.rendering?.warnings?.filter((text) => !parent?.rendering?.warnings?.includes(text)) ?? [];
  findings.push(...warnings.map((text) => finding("warning", node.id, text)));
  findings.push(
    ...oneOfEachKind(causes.map(({ kind, line, message }) => finding(kind, node.id, message, { line }))),
  );
  // Until a node is scored, it may lack its evaluation-only views.
  return parent && node.score ? [...findings, ...diagnoseEffect(parent, node)] : findings;
}

/** A generator that tries again can repeat one mistake dozens of times. */
function oneOfEachKind(findings: Finding[]): Finding[] {
  return findings.flatMap((first) => {
    const alike = findings.filter(({ kind }) => kind === first.kind);
    if (alike[0] !== first) return [];
    return alike.length === 1
      ? first
      : { ...first, detail: `${first.detail} (1 of ${alike.length} such edits)` };
  });
}

function diagnoseEdit(node: RunNode, edit: Edit): Finding[] {
  const evidence = { query: edit.query ?? undefined, line: edit.lines?.[0] };
  const code = `“${firstLine(edit.before)}”`;
  switch (edit.outcome) {
    case "applied":
      return [];
    case "ambiguous":
      return [
        finding("ambiguous", node.id, `${code} occurs more than once. The first was changed.`, evidence),
      ];
    case "unparsable": {
      const detail = `No Before/After pair came back for “${firstLine(edit.instruction)}”.`;
      return [finding("unparsable-reply", node.id, detail, evidence)];
    }
    default: {
      const detail = edit.detail ?? `${code} is not in the script.`;
      return [finding(edit.outcome, node.id, detail, evidence)];
    }
  }
}

function diagnoseEffect(parent: RunNode, node: RunNode): Finding[] {
  // A finished numeric search returns its parent's script with a note. That is not a failed edit.
  const isKept = node.script === parent.script && node.queries.length === 0 && node.note !== "";
  if (isKept && node.origin === "generator") return [];
  if (samePictures(parent, node)) return [finding("unchanged", node.id, whyUnchanged(parent, node))];
  const worse = regression(parent, node);
  if (!worse) return [];
  const detail = `Further from the goal than ${parent.id}: ${describeRegression(worse)}.`;
  return [finding("worse", node.id, detail, { loss: Math.abs(worse.to - worse.from) })];
}

function whyUnchanged(parent: RunNode, node: RunNode): string {
  if (node.script === parent.script) return `The script is the same as that of ${parent.id}.`;
  return `The script differs from that of ${parent.id}, but no pixel does, in any camera.`;
}

function passedOver(run: RunState, iteration: Iteration): Finding[] {
  // Where a person overrode a match, the winner is not the verifier's.
  if (iteration.winner === null || iteration.matches.some((id) => run.matches.get(id)?.override)) return [];
  const winner = run.nodes.get(iteration.winner);
  let best: (Regression & { node: string }) | null = null;
  for (const node of iteration.entrants ?? []) {
    const lost = regression(run.nodes.get(node), winner);
    if (lost && (!best || isBetter(lost.metric, lost.from, best.from))) best = { ...lost, node };
  }
  if (!best) return [];
  const { node } = best;
  const match = iteration.matches.findLast((id) => loser(run.matches.get(id)) === node);
  const detail = `The verifier chose ${iteration.winner} over ${node}: ${describeRegression(best)}.`;
  return [finding("passed-over", node, detail, { match, loss: Math.abs(best.to - best.from) })];
}

function noSide(match: Match): Finding[] {
  if (!match.verdict?.guessed) return [];
  const { reason, winner } = match.verdict;
  const coin = reason.endsWith("a coin decided.") ? `${reason} It` : "A coin";
  const detail = `${coin} chose ${match[winner]} over ${loser(match)}.`;
  return [finding("no-side", loser(match), detail, { match: match.id, query: match.queries.at(-1) })];
}

/** Sides are drawn at random, so a verifier that is blind to position picks each half of the time. */
function sideBias(run: RunState, matches: Match[]): Finding[] {
  const sides = matches.flatMap(({ verdict, left, right }) => {
    // Ties are left out: between equal pictures, always choosing the left is not a bias.
    const tie = samePictures(run.nodes.get(left), run.nodes.get(right));
    return verdict && !verdict.guessed && !tie ? [verdict.winner] : [];
  });
  const lefts = sides.filter((side) => side === "left").length;
  const p = fairCoinTest(lefts, sides.length);
  if (p >= BIAS_LEVEL) return [];
  const [side, wins] = 2 * lefts > sides.length ? ["left", lefts] : ["right", sides.length - lefts];
  const chance = p < 1e-9 ? "p < 1e-9" : `p = ${formatMetric(p)}`;
  const detail = `It chose the ${side} picture in ${wins} of ${sides.length} matches (binomial test, ${chance}).`;
  return [finding("side-bias", null, detail)];
}

function loser(match: Match | undefined): string | null {
  if (!match?.verdict) return null;
  return match.verdict.winner === "left" ? match.right : match.left;
}

/** Pictures are stored by content, so equal names mean equal pixels. */
function samePictures(a: RunNode | undefined, b: RunNode | undefined): boolean {
  const ours = a?.rendering?.views ?? [];
  const theirs = b?.rendering?.views ?? [];
  return (
    ours.length > 0 &&
    ours.length === theirs.length &&
    ours.every((view, index) => view.image === theirs[index]?.image)
  );
}

function firstLine(text: string): string {
  const [first = "", ...rest] = text.trim().split("\n");
  return first.length > 100 || rest.length > 0 ? `${first.slice(0, 100).trimEnd()}…` : first;
}
