import { LRUCache } from "lru-cache";
import sharp, { type OverlayOptions } from "sharp";
import type { PromptInput } from "../../models/model.ts";
import { hashOf, sha256 } from "../../support/hash.ts";
import type { Picture } from "../agent.ts";

type Label = "CURRENT" | "GOAL" | "LEFT" | "RIGHT" | "CANDIDATE" | "DIFFERENCE";

/** Strokes on a grid of 8 by 12. Servers often have no fonts, and a prompt should be the same everywhere. */
const LETTERS: Record<string, string> = {
  A: "M0 12L4 0L8 12M1.5 8H6.5",
  C: "M8 2L6 0H2L0 2V10L2 12H6L8 10",
  D: "M0 0V12H5L8 9V3L5 0Z",
  E: "M8 0H0V12H8M0 6H6",
  F: "M8 0H0V12M0 6H6",
  G: "M8 2L6 0H2L0 2V10L2 12H6L8 10V6.5H4.5",
  H: "M0 0V12M8 0V12M0 6H8",
  I: "M1.5 0H6.5M4 0V12M1.5 12H6.5",
  L: "M0 0V12H8",
  N: "M0 12V0L8 12V0",
  O: "M2 0H6L8 2V10L6 12H2L0 10V2Z",
  R: "M0 12V0H6L8 2V4.5L6 6.5H0M4 6.5L8 12",
  T: "M0 0H8M4 0V12",
  U: "M0 0V10L2 12H6L8 10V0",
};
const BANNER = 32;
const BETWEEN_VIEWS = 2;
const BETWEEN_SCENES = 24;
const HEIGHTS = { least: 128, most: 1024 };
/** Services shrink a wider picture, labels and all, and Anthropic refuses one of over 8,000 pixels. */
const WIDEST_SHEET = 4200;
/** Room for the longest label. */
const NARROWEST_SCENE = 128;
/** Maximum ratio of width to height of a scene's row of views. Further views wrap to a new row. */
const WIDEST_ROW = 3;
/** Siblings ask for the same sheet, and so does every comparison for the goal's. */
const KEPT_SHEETS = 8;
const sheets = new LRUCache<string, Promise<PromptInput[]>>({ max: KEPT_SHEETS });

function banner(label: Label, width: number): Buffer {
  const strokes = [...label].map(
    (letter, index) => `<path transform="translate(${index * 12})" d="${LETTERS[letter]}"/>`,
  );
  return Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${BANNER}">
    <rect width="100%" height="100%"/>
    <g transform="translate(${width / 2} 7) scale(1.5) translate(${2 - label.length * 6})" fill="none"
      stroke="white" stroke-width="1.7" stroke-linecap="round" stroke-linejoin="round">${strokes.join("")}</g>
  </svg>`);
}

/** Scenes side by side, each with its views under one label. No view is cropped or stretched. */
export function contactSheet(scenes: [Label, Picture[]][]): Promise<PromptInput[]> {
  const key = hashOf(scenes.map(([label, views]) => [label, views.map(({ png }) => sha256(png))]));
  const sheet =
    sheets.get(key) ??
    compose(scenes.filter(([, views]) => views.length > 0)).catch((error) => {
      sheets.delete(key);
      throw error;
    });
  sheets.set(key, sheet);
  return sheet;
}

/** One cell size for all views, so that the same camera has the same position in every scene. */
async function gridFor(scenes: Picture[][]) {
  const sizes = await Promise.all(scenes.flat().map(({ png }) => sharp(png).metadata()));
  const aspect = Math.max(...sizes.map(({ width, height }) => width / height));
  const most = Math.max(...scenes.map((views) => views.length));
  const rows = Math.ceil(most / Math.max(1, Math.floor(WIDEST_ROW / aspect)));
  const columns = Math.ceil(most / rows);
  const wanted = Math.min(Math.max(sizes[0]?.height ?? 0, HEIGHTS.least), HEIGHTS.most);
  const height = Math.ceil(Math.min(wanted, WIDEST_SHEET / (scenes.length * columns * aspect)));
  return { rows, columns, height, width: Math.ceil(height * aspect) };
}

async function compose(scenes: [Label, Picture[]][]): Promise<PromptInput[]> {
  if (scenes.length === 0) return [];
  const { rows, columns, width, height } = await gridFor(scenes.map(([, views]) => views));
  const extent = (count: number, size: number, gap = BETWEEN_VIEWS) => count * (size + gap) - gap;
  const sceneWidth = Math.max(extent(columns, width), NARROWEST_SCENE);
  const margin = Math.floor((sceneWidth - extent(columns, width)) / 2);
  const layers: OverlayOptions[] = [];
  for (const [place, [label, views]] of scenes.entries()) {
    const left = place * (sceneWidth + BETWEEN_SCENES);
    layers.push({ input: banner(label, sceneWidth), left, top: 0 });
    for (const [at, { png }] of views.entries()) {
      const view = sharp(png).removeAlpha().resize({ width, height, fit: "inside" }).raw();
      const { data, info } = await view.toBuffer({ resolveWithObject: true });
      layers.push({
        input: data,
        raw: { width: info.width, height: info.height, channels: info.channels },
        left: left + margin + (at % columns) * (width + BETWEEN_VIEWS) + Math.floor((width - info.width) / 2),
        top: BANNER + Math.floor(at / columns) * (height + BETWEEN_VIEWS),
      });
    }
  }
  const size = {
    width: extent(scenes.length, sceneWidth, BETWEEN_SCENES),
    height: BANNER + extent(rows, height),
  };
  const sheet = sharp({ create: { ...size, channels: 3, background: "white" } });
  return [{ type: "image", png: await sheet.composite(layers).removeAlpha().png().toBuffer() }];
}
