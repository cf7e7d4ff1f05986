import { z } from "zod";
import type { Benchmark } from "./benchmark.ts";
import type { BlobRef } from "./evaluation.ts";
import type { Entry } from "./leaderboard.ts";

/** Which nodes of an exported page get their Changes tab filled. Each costs some seconds in Blender. */
export const TracedNodes = z.enum(["all", "selected", "none"]);
export type TracedNodes = z.infer<typeof TracedNodes>;

/** An exported page has no bridge. It reads packs: zips of this index and of the pieces that it names. */
export interface PackIndex {
  /** What the bridge answered, by the decoded path of the request. */
  answers: Record<string, unknown>;
  /** Each blob as a list of entries to join, so that a mesh which many nodes share is stored once. */
  blobs: Record<BlobRef, string[]>;
  /** The runs whose packs lie beside the page, each at `runPackPath`. */
  runs: string[];
  /** The route that the page opens on. */
  home: string;
}

export const PACK_INDEX = "index.json";
/** The id of the element that holds a page's own pack, in base64. */
export const PACK_ELEMENT = "pack";
export const runPackPath = (run: string): string => `runs/${run}.js`;

export const RESULTS_ROUTE = "/results";

/** What an exported folder answers for `/api/results`. */
export interface PageResults {
  /** Null for the leaderboard. */
  benchmark: Benchmark | null;
  failures: Entry[];
}
