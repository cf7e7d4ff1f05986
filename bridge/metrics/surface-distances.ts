import { type Bytes, decodeGeometry, type SceneGeometry } from "../protocol/geometry.ts";
import type { Inputs } from "./definitions/metric.ts";
import { nearestDistances } from "./nearest.ts";
import {
  areaOf,
  localOrigin,
  membership,
  only,
  piecesOf,
  type Surface,
  samplePoints,
  surfaceOf,
} from "./surface.ts";

const POINTS = 16_384;

/** By default as `.geo` blobs. */
export interface Scenes<Form = Bytes> {
  candidate: Form;
  goal: Form;
  start: Form;
}

interface Clouds {
  /** Each cloud with the one that it is measured against. */
  terms: { from: Float64Array; to: Float64Array }[];
  weight: number;
}

/** How far apart the changed surfaces of candidate and goal lie, or why that cannot be said. */
export function surfaceDistances(blobs: Scenes): Inputs["surfaces"] | { reason: string } {
  const scenes = mapScenes(blobs, decodeGeometry);
  const unmeshed = onlyIn(scenes.candidate, scenes.goal) ?? onlyIn(scenes.goal, scenes.candidate);
  if (unmeshed)
    return {
      reason: `The ${unmeshed.kind} "${unmeshed.name}" differs from the goal, and has no surface to measure.`,
    };
  const { terms, weight } = sampleClouds(scenes);
  if (terms.some(({ to }) => to.length === 0))
    return { reason: "One of the script's scene and the goal has no surface at all." };
  return { distances: terms.map(({ from, to }) => nearestDistances(from, to)), weight };
}

export function mapScenes<From, To>(scenes: Scenes<From>, change: (scene: From) => To): Scenes<To> {
  return { candidate: change(scenes.candidate), goal: change(scenes.goal), start: change(scenes.start) };
}

function onlyIn(scene: SceneGeometry, other: SceneGeometry) {
  const hashes = new Set(other.unmeshed?.map(({ hash }) => hash));
  return scene.unmeshed?.find(({ hash }) => !hashes.has(hash));
}

export function sampleClouds(scenes: Scenes<SceneGeometry>): Clouds {
  const origin = localOrigin(scenes.goal);
  const pieces = mapScenes(scenes, (scene) => piecesOf(scene, origin));
  const keySets = [pieces.candidate, pieces.goal, pieces.start].map(
    (list) => new Set(list.map(({ key }) => key)),
  );
  // Drop whole unchanged pieces first, which avoids comparing their triangles one by one.
  const moved = (scene: keyof Scenes) =>
    surfaceOf(pieces[scene].filter(({ key }) => !keySets.every((keys) => keys.has(key))));
  const [candidate, goal, start] = [moved("candidate"), moved("goal"), moved("start")];
  const [inCandidate, inGoal, inStart] = [membership(candidate), membership(goal), membership(start)];
  if (areaOutside(candidate, inGoal) + areaOutside(goal, inCandidate) === 0) return { terms: [], weight: 1 };

  const changed = (key: number) => !(inCandidate(key) && inGoal(key) && inStart(key));
  const ours = samplePoints(only(candidate, changed), POINTS);
  const theirs = samplePoints(only(goal, changed), POINTS);
  const target = (points: Float64Array, scene: keyof Scenes) =>
    points.length > 0 ? points : samplePoints(surfaceOf(pieces[scene]), POINTS);
  const terms = [
    { from: ours, to: target(theirs, "goal") },
    { from: theirs, to: target(ours, "candidate") },
  ];

  // Without the weight, nudging the floor would pull it into the clouds and thin out the real error.
  const asked = (areaOutside(start, inGoal) + areaOutside(goal, inStart)) / 2;
  const disturbed = areaOutside(only(goal, inStart), inCandidate);
  return {
    terms: terms.filter(({ from }) => from.length > 0),
    weight: asked > 0 ? 1 + disturbed / asked : 1,
  };
}

function areaOutside(surface: Surface, has: (key: number) => boolean): number {
  return areaOf(only(surface, (key) => !has(key)));
}
