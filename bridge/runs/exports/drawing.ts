import { createRequire } from "node:module";
import sharp, { type Sharp } from "sharp";
import type { View } from "../../protocol/evaluation.ts";

export const INK = "#1a1a1a";
export const MUTED = "#5f6670";
/** Arimo has the widths of Arial and Helvetica, which those who open an SVG will have. */
const FONTS = "Arimo, Arial, Helvetica, sans-serif";
const FONT_FILES = ["400Regular/Arimo_400Regular.ttf", "700Bold/Arimo_700Bold.ttf"];
/** A generous mean width of a letter, as a share of the font's size. */
const LETTER_WIDTH = 0.56;

interface TextStyle {
  size: number;
  anchor?: "start" | "middle" | "end";
  bold?: boolean;
  fill?: string;
}

/** `y` is the baseline. */
export function text(content: string, x: number, y: number, style: TextStyle): string {
  const { size, anchor = "middle", bold, fill = INK } = style;
  const escaped = content
    .replace(/[\p{Cc}\p{Cs}\p{Cn}]/gu, " ")
    .replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const weight = bold ? ' font-weight="bold"' : "";
  return `<text x="${x}" y="${y}" font-size="${size}" text-anchor="${anchor}" fill="${fill}"${weight}>${escaped}</text>`;
}

/** Lines that fit `width`, broken after spaces and slashes where there are any. What exceeds `most` lines is cut. */
export function wrap(content: string, width: number, size: number, most: number): string[] {
  const room = Math.max(2, Math.floor(width / (size * LETTER_WIDTH)));
  const line = new RegExp(`.{1,${room}}$|.{1,${room}}(?= )|.{1,${room - 1}}[/:]|.{${room}}`, "gsu");
  const lines = (content.match(line) ?? []).map((each) => each.trim());
  return lines.length <= most ? lines : [...lines.slice(0, most - 1), `${lines[most - 1]}…`];
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Fitted inside the box, never cropped or stretched. */
export function picture(png: Buffer, { x, y, width, height }: Box): string {
  return `<image x="${x}" y="${y}" width="${width}" height="${height}" xlink:href="data:image/png;base64,${png.toString("base64")}"/>`;
}

/** Stands where there is no picture, and says why. */
export function absence(reason: string, { x, y, width, height }: Box): string {
  const label = text(reason, x + width / 2, y + height / 2 + 5, { size: 14, fill: MUTED });
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="#f0f1f3"/>${label}`;
}

export function svg(width: number, height: number, parts: string[]): Buffer {
  return Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONTS}">
<rect width="100%" height="100%" fill="#ffffff"/>
${parts.join("\n")}
</svg>
`,
  );
}

let fonts: Promise<unknown> | undefined;

export async function rasterize(drawing: Buffer, scale = 1): Promise<Sharp> {
  // Servers often have no fonts. Drawing text with a font's file registers it for the whole process.
  fonts ??= Promise.all(
    FONT_FILES.map((file) => {
      const fontfile = createRequire(import.meta.url).resolve(`@expo-google-fonts/arimo/${file}`);
      return sharp({ text: { text: "a", font: "Arimo", fontfile } }).toBuffer();
    }),
  );
  await fonts;
  return sharp(drawing, { density: 72 * scale, unlimited: true }).removeAlpha();
}

export function imageOf(views: View[] | undefined, camera: string | undefined) {
  return views?.find((view) => view.camera === camera)?.image;
}
