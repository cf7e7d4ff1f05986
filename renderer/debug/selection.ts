import { useMemo } from "react";
import {
  type Change,
  decodeSurfaces,
  type Surface,
  type SurfaceMap,
} from "../../bridge/protocol/explanation.ts";
import type { RunNode } from "../../bridge/protocol/run-state.ts";
import type { Probe } from "../compare/settings.ts";
import { createStore } from "../kit/store.ts";
import { useSurfaces } from "./tracing.ts";

/** What the user has clicked in a node. Every tab outlines it. */
export interface Selection {
  change?: Change;
  /** A place in a render. */
  place?: Probe;
  /** The node whose render it is, or `GOAL_SCENE`. By default the node itself. */
  of?: string;
  /** The click was on a goal whose scene cannot be shown, so the node's own is asked. */
  isStandIn?: boolean;
  /** The light whose lines are listed, by its place among those that reach there. */
  light?: number;
  /** The line of the script to show. */
  line?: number;
}

/** Some objects, or only their faces that have one material. */
export type Outlined = Pick<Change, "objects" | "material">;

const NO_SELECTION: Selection = {};
const NO_OUTLINE: Outlined = { objects: [] };
const latest = createStore({ key: "", selection: NO_SELECTION });

export function useSelection(runId: string, node: RunNode) {
  const key = `${runId} ${node.id}`;
  const stored = latest.useValue();
  const selection = stored.key === key ? stored.selection : NO_SELECTION;
  const { change, place, of } = selection;
  const surfaces = useSurfaces(runId, node, place?.camera ?? null, of);
  const surface = useMemo(
    () => place && surfaces.data && surfaceAt(surfaces.data, place),
    [place, surfaces.data],
  );
  // In another scene, the object may have another material.
  const isOwn = of === undefined || of === node.id;
  const outlined = useMemo(
    (): Outlined =>
      surface
        ? { objects: [surface.object], material: isOwn ? (surface.material ?? undefined) : undefined }
        : (change ?? NO_OUTLINE),
    [change, surface, isOwn],
  );
  const select = (next: Selection) => latest.set({ key, selection: next });
  return { selection, select, outlined, surfaces, surface };
}

/** Null is the world. */
function surfaceAt(map: SurfaceMap, { x, y }: Probe): Surface | null {
  const pixel = Math.floor(y * map.height) * map.width + Math.floor(x * map.width);
  return map.surfaces[decodeSurfaces(map)[pixel] ?? -1] ?? null;
}
