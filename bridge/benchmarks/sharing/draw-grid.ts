import sharp from "sharp";
import type { BlobRef } from "../../protocol/evaluation.ts";
import { absence, MUTED, picture, svg, text, wrap } from "../../runs/exports/drawing.ts";

export interface GridCell {
  image?: BlobRef;
  /** Shown where there is no image. */
  absent: string;
  caption: string;
  isBest?: boolean;
}

export interface GridRow {
  label: string;
  aspect: number;
  cells: GridCell[];
}

const CELL = 256;
const GAP = 6;
const LEFT = 32;
const SIZE = 16;
const LINE = 19;
const CAPTION = 30;
const NOTE = { size: 12, line: 15 };
const LARGEST_PICTURE = 1024;

/** An SVG that holds its pictures. Its labels stay text, so that they can be edited. */
export async function drawGrid(
  { heads, rows, notes }: { heads: string[]; rows: GridRow[]; notes: string },
  read: (image: BlobRef) => Promise<Buffer>,
): Promise<Buffer> {
  const xOf = (column: number) => LEFT + column * (CELL + GAP);
  const width = xOf(heads.length);
  const titles = heads.map((head) => wrap(head, CELL, SIZE, 6));
  let y = Math.max(...titles.map((lines) => lines.length)) * LINE + 14;
  const parts = titles.flatMap((lines, column) =>
    lines.map((line, at) =>
      text(line, xOf(column) + CELL / 2, y - 9 - (lines.length - 1 - at) * LINE, { size: SIZE, bold: true }),
    ),
  );
  for (const { label, aspect, cells } of rows) {
    const height = Math.round(Math.min(2 * CELL, Math.max(CELL / 2, CELL / aspect)));
    const name = text(wrap(label, height + CAPTION, SIZE, 1).join(), 0, 0, { size: SIZE, bold: true });
    parts.push(`<g transform="translate(${LEFT - 10} ${y + height / 2}) rotate(-90)">${name}</g>`);
    for (const [column, { image, absent, caption, isBest }] of cells.entries()) {
      const box = { x: xOf(column), y, width: CELL, height };
      parts.push(image ? picture(await limited(await read(image)), box) : absence(absent, box));
      if (caption)
        parts.push(text(caption, box.x + CELL / 2, y + height + LINE, { size: SIZE, bold: isBest }));
    }
    y += height + CAPTION;
  }
  for (const line of wrap(notes, width - LEFT, NOTE.size, 8)) {
    y += NOTE.line;
    parts.push(text(line, LEFT, y - GAP, { size: NOTE.size, anchor: "start", fill: MUTED }));
  }
  return svg(width, y + GAP, parts);
}

/** A goal may be a photograph of many megapixels. */
async function limited(png: Buffer): Promise<Buffer> {
  const { width, height } = await sharp(png).metadata();
  if (Math.max(width, height) <= LARGEST_PICTURE) return png;
  return sharp(png).resize(LARGEST_PICTURE, LARGEST_PICTURE, { fit: "inside" }).png().toBuffer();
}
