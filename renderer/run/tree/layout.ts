import {
  type MetricName,
  PAPER_METRIC_NAMES,
  STAGE_METRIC_NAMES,
} from "../../../bridge/protocol/evaluation.ts";
import { START_NODE } from "../../../bridge/protocol/events.ts";
import type { Iteration, RunNode, RunState } from "../../../bridge/protocol/run-state.ts";
import { leadMetric } from "../../../bridge/protocol/scores.ts";

export const CARD_WIDTH = 108;
export const CARD_GAP = 10;
export const LABEL_WIDTH = 62;
/** The room between rows, where the links run. */
export const ROW_GAP = 28;
const LANE_GAP = 36;
const METRIC_LINE = 15;

export interface Point {
  x: number;
  y: number;
}

/** One iteration's candidates, or siblings that belong to no iteration. Its point is its label's corner. */
export interface Row extends Point {
  id: string;
  iteration: Iteration | null;
  parent: string | null;
  depth: number;
  lane: number;
  nodes: RunNode[];
  /** The row that it goes on from. */
  above: Row | null;
}

export interface TreeLayout {
  rows: Row[];
  /** Each card's top left corner, and its row. */
  cards: Map<string, Point & { row: Row }>;
  /** Those that the cards have a line for. */
  metrics: MetricName[];
  pictureAspect: number;
  cardHeight: number;
  width: number;
  height: number;
}

/** Rows go down by depth. The line that the search follows has the first lane, and those it left open others. */
export function layOut(run: RunState): TreeLayout {
  const rows = groupRows(run);
  const metrics = run.task.reference
    ? [leadMetric(run.task)]
    : (run.task.stage ? STAGE_METRIC_NAMES : PAPER_METRIC_NAMES)
        .filter((metric) => !run.goal?.unavailable[metric])
        .slice(0, 3);
  // A very wide picture would leave no room for the node's id, and a very tall one for the next row.
  const pictureAspect = Math.min(Math.max(run.task.aspect ?? 1, 0.5), 2.4);
  const cardHeight = Math.round(CARD_WIDTH / pictureAspect) + 8 + METRIC_LINE * Math.max(1, metrics.length);

  const lanes: { depth: number; cards: number }[] = [];
  for (const row of new Set([...followedRows(run, rows), ...rows])) {
    const wanted = row.above?.lane ?? 0;
    row.lane = (lanes[wanted]?.depth ?? -1) < row.depth ? wanted : lanes.length;
    const cards = Math.max(
      row.nodes.length,
      lanes[row.lane]?.cards ?? (run.kind === "search" ? run.config.breadth : 1),
    );
    lanes[row.lane] = { depth: row.depth, cards };
  }
  const edges = [0];
  for (const lane of lanes) edges.push((edges.at(-1) ?? 0) + rowWidth(lane.cards) + LANE_GAP);

  const cards: TreeLayout["cards"] = new Map();
  for (const row of rows) {
    const spare = row.parent === null ? (lanes[row.lane]?.cards ?? 0) - row.nodes.length : 0;
    row.x = (edges[row.lane] ?? 0) + (spare * (CARD_WIDTH + CARD_GAP)) / 2;
    row.y = row.depth * (cardHeight + ROW_GAP);
    row.nodes.forEach((node, index) => {
      cards.set(node.id, { x: row.x + rowWidth(index) + CARD_GAP, y: row.y, row });
    });
  }
  const height = Math.max(0, ...lanes.map(({ depth }) => depth)) * (cardHeight + ROW_GAP) + cardHeight;
  return {
    rows,
    cards,
    metrics,
    pictureAspect,
    cardHeight,
    width: Math.max(0, (edges.at(-1) ?? 0) - LANE_GAP),
    height,
  };
}

export function rowWidth(cards: number): number {
  return LABEL_WIDTH + cards * (CARD_WIDTH + CARD_GAP);
}

function followedRows({ selected, line }: RunState, rows: Row[]): Row[] {
  const tip =
    rows.findLast(({ parent, iteration }) => parent === selected && iteration?.line === line) ??
    rows.find(({ nodes }) => nodes.some(({ id }) => id === selected));
  const followed: Row[] = [];
  for (let row = tip ?? null; row; row = row.above) followed.unshift(row);
  return followed;
}

function groupRows(run: RunState): Row[] {
  const rows = new Map<string, Row>();
  const rowOfNode = new Map<string, Row>();

  function rowFor(iteration: Iteration | null, parent: string | null, depth: number): Row {
    const id = iteration ? `iteration ${iteration.id}` : `after ${parent ?? ""}`;
    const known = rows.get(id);
    if (known) return known;
    let above = rowOfNode.get(parent ?? "") ?? null;
    // Where the iteration before kept its parent, the link passes through that iteration's row.
    if (above && above.depth < depth - 1) {
      above = [...rows.values()].findLast((row) => row.parent === parent && row.depth === depth - 1) ?? above;
    }
    const row = { id, iteration, parent, depth, above, lane: 0, x: 0, y: 0, nodes: [] };
    rows.set(id, row);
    return row;
  }

  for (const node of run.nodes.values()) {
    const iteration = run.iterations.get(node.iteration ?? -1) ?? null;
    const row = rowFor(iteration, iteration?.parent ?? node.parent, node.depth);
    row.nodes.push(node);
    rowOfNode.set(node.id, row);
  }
  return [...rows.values()];
}

export type Direction = "left" | "right" | "up" | "down";

/** Up is the parent, down the child nearest the winning path, and sideways the next card at that depth. */
export function neighbour(
  run: RunState,
  { cards }: TreeLayout,
  path: ReadonlySet<string>,
  id: string,
  direction: Direction,
): string | undefined {
  const from = cards.get(id);
  if (!from) return START_NODE;
  if (direction === "up") return run.nodes.get(id)?.parent ?? undefined;
  const distance = ({ x }: Point) => Math.abs(x - from.x);
  const all = [...cards]
    .map(([other, card]) => ({ id: other, ...card }))
    .sort((a, b) => distance(a) - distance(b));
  if (direction !== "down") {
    return all.find(({ x, y }) => y === from.y && (direction === "left" ? x < from.x : x > from.x))?.id;
  }
  const below = all.filter(({ row }) => row.depth === from.row.depth + 1);
  const children = below.filter(({ row }) => row.parent === id);
  return (children.find((card) => path.has(card.id)) ?? children[0] ?? below[0])?.id;
}
