import { decodeGeometry } from "../protocol/geometry.ts";
import { resizeBicubic } from "./bicubic.ts";
import { firstHits, type Hit } from "./first-hits.ts";
import { decodeImage, type RgbImage } from "./image.ts";
import { backgroundOf, silhouetteOn } from "./silhouette.ts";

export interface CardCase {
  /** `.geo` blobs. A goal that is a picture has none. */
  candidate: Uint8Array;
  goal: Uint8Array | null;
  /** PNG files. */
  views: { camera: string; render: Uint8Array; goal: Uint8Array }[];
}

const SIDE = 48;
/** How far a point may lie off a plane, as a share of its distance from the camera. */
const FLATNESS = 0.003;
const PLANES_TRIED = 40;
/** With fewer pixels, two patterns agree by chance. */
const LEAST_PIXELS = 24;
/** The least correlation of a card's edges with the goal's, and their least strength next to the goal's. */
const SAME_EDGES = 0.7;
const FAINTEST_EDGES = 0.25;
/** A card with this much of the goal's background on it has the outline painted on. */
const PAINTED_BACKGROUND = 0.2;

/**
 * The first camera that sees the goal's picture on a flat surface, or null. Under the stage's light an honest flat
 * surface is plain, or has a pattern that the goal has on a flat surface too.
 */
export async function findCard({ candidate, goal, views }: CardCase): Promise<string | null> {
  const [ours, theirs] = [decodeGeometry(candidate), goal && decodeGeometry(goal)];
  for (const view of views) {
    const [render, target] = [await decodeImage(view.render), await decodeImage(view.goal)];
    const scale = Math.min(1, SIDE / Math.max(render.width, render.height));
    const [width, height] = [Math.ceil(scale * render.width), Math.ceil(scale * render.height)];
    const [shown, wanted] = [resizeBicubic(render, width, height), resizeBicubic(target, width, height)];
    const background = backgroundOf(target);
    const cover = background && silhouetteOn(background, wanted).cover;
    const everywhere = Array.from({ length: width * height }, (_, at) => at);
    const subject = new Set(everywhere.filter((at) => (cover?.[at] ?? 1) >= 0.5));

    const hits = firstHits(ours, view.camera, width, height);
    const card = onLargestPlane(hits, [...subject], everywhere);
    const onSubject = card.filter((at) => subject.has(at)).length;
    if (card.length < LEAST_PIXELS || onSubject < subject.size / 2 || !hasEdgesOf(wanted, shown, card))
      continue;
    if (!background || card.length - onSubject >= PAINTED_BACKGROUND * card.length) return view.camera;
    const goalHits = theirs && firstHits(theirs, view.camera, width, height);
    if (goalHits && onLargestPlane(goalHits, card, card).length < card.length / 2) return view.camera;
  }
  return null;
}

/** Those of `pixels` that lie on the plane which holds most of `voters`. */
function onLargestPlane(hits: (Hit | null)[], voters: number[], pixels: number[]): number[] {
  const isOn = ({ plane }: Hit, at: number): boolean => {
    const point = hits[at]?.point;
    return point !== undefined && Math.abs(plane.distanceToPoint(point)) <= FLATNESS * point.length();
  };
  const step = Math.ceil(voters.length / PLANES_TRIED);
  const [largest] = voters
    .flatMap((at, index) => (index % step === 0 && hits[at]) || [])
    .map((hit) => ({ hit, votes: voters.filter((at) => isOn(hit, at)).length }))
    .sort((a, b) => b.votes - a.votes);
  return largest ? pixels.filter((at) => isOn(largest.hit, at)) : [];
}

/** Compares differences across two pixels, which a lamp's slow falloff does not make. The rim of `pixels` is left out. */
function hasEdgesOf(goal: RgbImage, render: RgbImage, pixels: number[]): boolean {
  const [all, { width }] = [new Set(pixels), goal];
  const inner = new Set(pixels.filter((at) => [1, -1, width, -width].every((step) => all.has(at + step))));
  let [both, own, theirs] = [0, 0, 0];
  for (const at of inner) {
    for (const next of [at + 2, at + 2 * width].filter((other) => inner.has(other))) {
      for (let channel = 0; channel < 3; channel++) {
        const step = ({ data }: RgbImage) => (data[3 * next + channel] ?? 0) - (data[3 * at + channel] ?? 0);
        both += step(render) * step(goal);
        own += step(render) ** 2;
        theirs += step(goal) ** 2;
      }
    }
  }
  return both > SAME_EDGES * Math.sqrt(own * theirs) && own >= FAINTEST_EDGES ** 2 * theirs;
}
