import sharp from "sharp";
import { shortName } from "../../protocol/endless.ts";
import { type BlobRef, formatMetric } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { RunNode, RunState } from "../../protocol/run-state.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { absence, type Box, imageOf, MUTED, picture, rasterize, svg, text, wrap } from "./drawing.ts";
import { fileName } from "./file-name.ts";
import { createScrub } from "./page/scrub.ts";
import type { Export } from "./save-export.ts";

export const ANIMATED_FORMATS = ["gif", "webp"] as const;

const SIDE = 256;
const GAP = 12;
const WIDTH = 3 * SIDE + 4 * GAP;
const MOST_FRAMES = 30;
const DELAY_MS = { first: 1400, shortest: 300, longest: 1100, last: 2800 };
/** The candidates between the first and the last frame share this time. */
const MIDDLE_MS = 6000;
const ACCENT = "#0072b2";

type Pictured = RunNode & { image: BlobRef };

/** The start, each candidate in turn and last the selected one, beside the goal and a chart of their PL. */
export async function exportProgress(
  deps: { store: Store; env: NodeJS.ProcessEnv },
  id: string,
  { format, camera: asked }: { format: (typeof ANIMATED_FORMATS)[number]; camera?: string },
): Promise<Export> {
  const { runs, blobs } = deps.store;
  const run = runs.state(id);
  const camera = asked ?? run.nodes.get(START_NODE)?.rendering?.views[0]?.camera;
  const nodes = [...run.nodes.values()].flatMap((node): Pictured | [] => {
    const image = imageOf(node.rendering?.views, camera);
    return image ? { ...node, image } : [];
  });
  if (nodes.length < 2) {
    const cameras = run.task.cameras.join(", ");
    throw new InputError(
      asked && !run.task.cameras.includes(asked)
        ? `Run ${id} has no view from ${asked}. It has ${cameras}.`
        : `Run ${id} has no candidate with a render, so it has no progress to show.`,
    );
  }
  const goalImage = imageOf(run.goal?.views, camera);
  const goal = goalImage && (await blobs.read(goalImage));
  const height = Math.min(2 * SIDE, Math.max(SIDE / 2, Math.round(SIDE / (run.task.aspect ?? 1))));
  const box = (column: number): Box => ({ x: GAP + column * (SIDE + GAP), y: 32, width: SIDE, height });
  const label = (content: string, column: number) =>
    text(wrap(content, SIDE, 15, 1).join(), box(column).x + SIDE / 2, 22, { size: 15, bold: true });
  const caption = wrap(createScrub(deps)(describe(run)), WIDTH - 2 * GAP, 12, 1).join();

  const steps = stepsOf(run, nodes);
  const frames: Buffer[] = [];
  for (const { node, title, reached } of steps) {
    const score = node.score?.disqualified ? "disqualified" : `PL ${formatMetric(lossOf(node))}`;
    const drawing = svg(WIDTH, height + 60, [
      ...[label(title, 0), picture(await blobs.read(node.image), box(0))],
      ...[label("Goal", 1), goal ? picture(goal, box(1)) : absence("No picture", box(1))],
      ...[label(score, 2), ...chart(nodes, reached, node, box(2))],
      text(caption, GAP, height + 50, { size: 12, anchor: "start", fill: MUTED }),
    ]);
    frames.push(await (await rasterize(drawing)).png({ compressionLevel: 1 }).toBuffer());
  }
  const between = Math.min(
    DELAY_MS.longest,
    Math.max(DELAY_MS.shortest, Math.round(MIDDLE_MS / steps.length)),
  );
  const delay = [DELAY_MS.first, ...steps.slice(2).map(() => between), DELAY_MS.last];
  const film = sharp(frames, { join: { animated: true } });
  const encoded =
    format === "gif"
      ? film.gif({ delay, loop: 0 })
      : film.webp({ delay, loop: 0, quality: 88, smartSubsample: true });
  return { name: fileName([shortName(run.task), id], format), bytes: await encoded.toBuffer() };
}

/** `reached` is how many nodes the chart has by then. A long run is sampled evenly. */
function stepsOf({ selected }: RunState, nodes: Pictured[]) {
  const stride = Math.ceil(nodes.length / (MOST_FRAMES - 1));
  const steps = nodes.flatMap((node, at) =>
    at % stride
      ? []
      : { node, title: node.id === START_NODE ? "Start" : `Candidate ${node.id}`, reached: at + 1 },
  );
  const node = nodes.find(({ id }) => id === (selected ?? START_NODE));
  if (!node) return steps;
  if (steps.at(-1)?.node === node) steps.pop();
  return [...steps, { node, title: `Selected: ${node.id}`, reached: nodes.length }];
}

function describe({ task, config, tags, interventions }: RunState): string {
  return [
    `${shortName(task)}, by ${config.generator}`,
    tags.example && "recorded, model-written",
    interventions.length > 0 && "assisted",
    config.draft && "drafts",
    "PL is the mean squared error of the pixels",
  ]
    .filter(Boolean)
    .join(" · ");
}

function lossOf({ score }: RunNode): number | null {
  return score?.disqualified ? null : (score?.metrics.pl ?? null);
}

/** On a log scale, where a PL of 0 lies on a line of its own at the bottom. */
function chart(nodes: RunNode[], reached: number, current: RunNode, box: Box): string[] {
  const losses = nodes.flatMap((node) => lossOf(node) ?? []);
  const powers = losses.filter((loss) => loss > 0).map(Math.log10);
  if (powers.length === 0) return [absence(losses.length > 0 ? "No error" : "No scores", box)];
  const top = Math.floor(Math.max(...powers)) + 1;
  const hasZero = losses.includes(0);
  const bottom = Math.floor(Math.min(...powers)) - Number(hasZero);
  const left = box.x + 40;
  const right = box.x + box.width;
  const yOf = (power: number) =>
    box.y + 6 + ((box.height - 28) * (top - Math.max(power, bottom))) / (top - bottom);
  const every = Math.ceil((top - bottom) / 6);
  const ticks = Array.from({ length: top - bottom + 1 }, (_, at) => bottom + at).filter(
    (_, at) => at % every === 0,
  );
  const grid = ticks.flatMap((power) => [
    `<path d="M${left} ${yOf(power)}H${right}" stroke="#e3e5e8"/>`,
    text(hasZero && power === bottom ? "0" : `1e${power}`, left - 6, yOf(power) + 4, {
      size: 11,
      anchor: "end",
      fill: MUTED,
    }),
  ]);
  const points = nodes.slice(0, reached).flatMap((node, at) => {
    const loss = lossOf(node);
    const x = left + 8 + ((right - left - 16) * at) / (nodes.length - 1);
    return loss === null ? [] : { x, y: yOf(Math.log10(loss)), radius: node === current ? 6 : 2.5 };
  });
  return [
    ...grid,
    text("Candidates, in order", (left + right) / 2, box.y + box.height - 3, { size: 11, fill: MUTED }),
    `<polyline points="${points.map(({ x, y }) => `${x},${y}`).join(" ")}" fill="none" stroke="${ACCENT}" stroke-width="1.5"/>`,
    ...points.map(({ x, y, radius }) => `<circle cx="${x}" cy="${y}" r="${radius}" fill="${ACCENT}"/>`),
  ];
}
