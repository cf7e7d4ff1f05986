import sharp from "sharp";
import type { Picture, ProposalRequest } from "../../../bridge/agents/agent.ts";
import { Random } from "../../../bridge/support/random.ts";

/** A renderer for testing the search's logic in milliseconds: coloured discs, seen from above and in front. */
export type Disc = { at: number[]; radius: number; colour: number[] };
export type Scene = (numbers: number[], script: string) => Disc[];

const SETTINGS = { resolution: 48, samples: 4, denoise: false };
const CAMERAS: Record<string, (at: number[]) => number[]> = {
  Camera1: ([x, y]) => [x, y],
  Camera2: ([x, y, z]) => [x / (1.2 + y / 8), (z + y / 2) / (1.2 + y / 8)],
};

async function draw(scene: Scene, script: string, side: number): Promise<Picture[]> {
  const discs = scene((script.match(/-?\b\d+(\.\d+)?(e-\d+)?/g) ?? []).map(Number), script);
  const pictures = Object.entries(CAMERAS).map(async ([camera, project]) => {
    const data = new Uint8ClampedArray(side * side * 3).fill(90);
    for (const { at, radius, colour } of discs) {
      const [x, y] = project(at).map((coordinate) => ((coordinate + 2) * side) / 4);
      for (let pixel = 0; pixel < side * side; pixel++) {
        const distance = Math.sqrt(((pixel % side) - x) ** 2 + (Math.floor(pixel / side) - y) ** 2);
        const cover = Math.min(1, (radius * side) / 4 - distance + 0.5);
        for (let i = 0; i < 3 && cover > 0; i++)
          data[pixel * 3 + i] += cover * (255 * colour[i] - data[pixel * 3 + i]);
      }
    }
    const raw = { width: side, height: side, channels: 3 } as const;
    return { camera, png: await sharp(data, { raw }).png({ compressionLevel: 0 }).toBuffer() };
  });
  return Promise.all(pictures);
}

/** The requests of one iteration, and every script that they render. A scene that throws fails its script. */
export async function siblings(scene: Scene, start: string, goal: string, breadth = 4, settings = SETTINGS) {
  const rendered: string[] = [];
  const brief = {
    family: "other",
    goal: await draw(scene, goal, settings.resolution),
    description: null,
  } as const;
  const parent = { id: "start", script: start, views: await draw(scene, start, settings.resolution) };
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
            views: await draw(scene, script, options?.resolution ?? settings.resolution),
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
