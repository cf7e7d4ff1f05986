import type { RgbImage } from "../../metrics/image.ts";
import type { Coverage } from "./coverage.ts";
import type { Part } from "./parts.ts";
import type { Target } from "./targets.ts";

const MISSING = [255, 40, 40];
const EXTRA = [0, 200, 255];
const EDGE = [255, 220, 0];

/** The goal's picture, tinted where only one silhouette covers it, with the candidate's parts outlined. */
export function overlayOf({ image, mask }: Target, { part }: Coverage): RgbImage {
  const data = Uint8Array.from(image.data);
  for (let at = 0; at < mask.length; at++) {
    const isCovered = part[at] !== -1;
    const borders = (other = -1) => other !== -1 && other !== part[at];
    const isEdge = isCovered && (borders(part[at + 1]) || borders(part[at + image.width]));
    const tint = isCovered === (mask[at] === 1) ? isEdge && EDGE : isCovered ? EXTRA : MISSING;
    if (!tint) continue;
    data.set(
      tint.map((level, channel) => 0.7 * level + 0.3 * (data[3 * at + channel] ?? 0)),
      3 * at,
    );
  }
  return { ...image, data };
}

/** For each pixel that only the goal covers, the part that is nearest along the goal's silhouette. -1 where none is. */
function blameOf({ mask, view }: Target, { part }: Coverage): Int32Array {
  const blame = part.slice();
  const queue: number[] = [];
  for (let at = 0; at < mask.length; at++) if (mask[at] && part[at] !== -1) queue.push(at);
  for (const at of queue) {
    for (const next of [at - 1, at + 1, at - view.width, at + view.width]) {
      if (!mask[next] || blame[next] !== -1) continue;
      blame[next] = blame[at] as number;
      queue.push(next);
    }
  }
  return blame;
}

/** One part in one view. Colours are sums over the pixels that both silhouettes cover. */
class Tally {
  extra = 0;
  missing = 0;
  shared = 0;
  box = [Infinity, Infinity, 0, 0];
  readonly goal = [0, 0, 0];
  readonly render = [0, 0, 0];
}

/**
 * The pixels by which each object's silhouette is wrong, worst first. `part` is null for pieces of the goal that touch
 * no part. `renders` are the candidate's pictures, at the targets' sizes.
 */
export function errorByPart(parts: Part[], targets: Target[], coverages: Coverage[], renders: RgbImage[]) {
  const tallies = new Map<string | null, Tally[]>();
  for (const [view, target] of targets.entries()) {
    const [{ mask, image }, coverage] = [target, coverages[view] as Coverage];
    const blame = blameOf(target, coverage);
    for (let at = 0; at < mask.length; at++) {
      const isCovered = coverage.part[at] !== -1;
      if (!isCovered && !mask[at]) continue;
      const name = parts[blame[at] as number]?.name ?? null;
      if (!tallies.has(name))
        tallies.set(
          name,
          Array.from(targets, () => new Tally()),
        );
      const tally = tallies.get(name)?.[view] as Tally;
      if (isCovered && mask[at]) {
        tally.shared++;
        for (const channel of [0, 1, 2]) {
          (tally.goal[channel] as number) += image.data[3 * at + channel] ?? 0;
          (tally.render[channel] as number) += renders[view]?.data[3 * at + channel] ?? 0;
        }
        continue;
      }
      tally[isCovered ? "extra" : "missing"]++;
      const pixel = [at % image.width, Math.floor(at / image.width)];
      tally.box = tally.box.map((edge, side) => (side < 2 ? Math.min : Math.max)(edge, pixel[side % 2] ?? 0));
    }
  }
  const rows = [...tallies].map(([part, views]) => {
    const total = (count: (tally: Tally) => number) => views.reduce((sum, tally) => sum + count(tally), 0);
    const [extra, missing, shared] = [total((t) => t.extra), total((t) => t.missing), total((t) => t.shared)];
    const mean = (side: "goal" | "render") =>
      [0, 1, 2].map((channel) => Math.round(total((tally) => tally[side][channel] ?? 0) / shared));
    const worst = views.reduce((a, b) => (b.extra + b.missing > a.extra + a.missing ? b : a));
    return {
      ...{ part, extra, missing },
      ...(extra + missing > 0 && { worstIn: targets[views.indexOf(worst)]?.view.camera, box: worst.box }),
      ...(shared > 0 && { goalRgb: mean("goal"), candidateRgb: mean("render") }),
    };
  });
  return rows.sort((a, b) => b.extra + b.missing - a.extra - a.missing);
}
