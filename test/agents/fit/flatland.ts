import sharp from "sharp";
import { expect } from "vitest";
import type { Picture, Proposal, ProposalRequest, RenderOptions } from "../../../bridge/agents/agent.ts";
import type { RenderSettings } from "../../../bridge/protocol/settings.ts";
import { findParameters } from "../../../bridge/python/parameters.ts";
import { Random } from "../../../bridge/support/random.ts";

/** A renderer for testing the search's logic in milliseconds: coloured discs, seen from above and in front. */
export type Disc = { at: number[]; radius: number; colour: number[] };
export type Scene = (numbers: number[], script: string) => Disc[];

export const BACKGROUND = 90;
export const RED = [0.9, 0.1, 0.1];
export const SETTINGS = { resolution: 48, samples: 4, denoise: false };
const CAMERAS: Record<string, (at: number[]) => number[]> = {
  Camera1: ([x, y]) => [x, y],
  Camera2: ([x, y, z]) => [x / (1.2 + y / 8), (z + y / 2) / (1.2 + y / 8)],
};

/** The longer side spans from -2 to 2. */
async function draw(
  scene: Scene,
  script: string,
  side: number,
  aspect: number,
  regions?: RenderOptions["regions"],
): Promise<Picture[]> {
  const [width, height] = [Math.min(1, aspect), Math.min(1, 1 / aspect)].map((share) =>
    Math.round(side * share),
  );
  const discs = scene((script.match(/-?\b\d+(\.\d+)?(e-\d+)?/g) ?? []).map(Number), script);
  const pictures = Object.entries(CAMERAS).map(async ([camera, project]) => {
    const data = new Uint8ClampedArray(width * height * 3).fill(BACKGROUND);
    for (const { at, radius, colour } of discs) {
      const [x, y] = project(at).map((coordinate, i) => (coordinate * side) / 4 + [width, height][i] / 2);
      for (let pixel = 0; pixel < width * height; pixel++) {
        const distance = Math.sqrt(((pixel % width) - x) ** 2 + (Math.floor(pixel / width) - y) ** 2);
        const cover = Math.min(1, (radius * side) / 4 - distance + 0.5);
        for (let i = 0; i < 3 && cover > 0; i++)
          data[pixel * 3 + i] += cover * (255 * colour[i] - data[pixel * 3 + i]);
      }
    }
    const region = regions?.[camera];
    for (let pixel = 0; region && pixel < width * height; pixel++) {
      const [x, y] = [(pixel % width) - region.left, Math.floor(pixel / width) - region.top];
      if (x < 0 || y < 0 || x >= region.width || y >= region.height) data.fill(0, pixel * 3, pixel * 3 + 3);
    }
    const raw = { width, height, channels: 3 } as const;
    return { camera, png: await sharp(data, { raw }).png({ compressionLevel: 0 }).toBuffer() };
  });
  return Promise.all(pictures);
}

/** The requests of one iteration, and every script that they render. A scene that throws fails its script. */
export async function siblings(
  scene: Scene,
  start: string,
  goal: string,
  breadth = 4,
  { aspect = 1, ...settings }: RenderSettings & { aspect?: number } = SETTINGS,
) {
  const rendered: string[] = [];
  const brief = {
    family: "other",
    goal: await draw(scene, goal, settings.resolution, aspect),
    description: null,
  } as const;
  const parent = { id: "start", script: start, views: await draw(scene, start, settings.resolution, aspect) };
  const requests = Array.from(
    { length: breadth },
    (_, slot): ProposalRequest => ({
      brief,
      parent,
      start: parent,
      mode: "tune",
      place: { depth: 1, lastDepth: 1, slot, breadth },
      hints: [],
      settings,
      random: new Random(slot),
      signal: new AbortController().signal,
      ask: () => Promise.reject(new Error("fit asks no model.")),
      enter: async () => {},
      async render(script, options) {
        rendered.push(script);
        try {
          return {
            views: await draw(
              scene,
              script,
              options?.resolution ?? settings.resolution,
              aspect,
              options?.regions,
            ),
            error: null,
          };
        } catch (error) {
          return { views: [], error: { kind: "exception", message: String(error), line: null } };
        }
      },
    }),
  );
  return { requests, rendered };
}

export const scriptOf = (proposal: Proposal) =>
  "script" in proposal ? proposal.script : expect.fail(proposal.error.message);
export const valuesOf = (script: string) => findParameters(script).flatMap(({ value }) => value);
export const near = (values: unknown[], tolerance: number) =>
  values.map((value) =>
    typeof value === "number"
      ? expect.toSatisfy((found) => Math.abs(found - value) <= tolerance, `near ${value}`)
      : value,
  );
