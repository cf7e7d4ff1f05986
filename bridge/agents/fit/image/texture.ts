import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";
import { join } from "./bands.ts";

const OCTAVES = 3;
/** Along a picture's longer side. */
const REGIONS = 8;
/** Weaker edges are noise. */
const FAINT = 0.01;

/**
 * How strong each region's edges are, by direction and octave. Unlike pixels, this changes steadily with a pattern's
 * scale, whatever its phase. In logarithms, contrast adds the same to all and leaves their ratios alone.
 */
export function textureOf(views: Raster[]): Float32Array {
  return join(
    views.flatMap((view) =>
      Array.from({ length: OCTAVES }, (_, octave) => {
        const level = octave === 0 ? view : blur(view, longerSide(view) / 2 ** octave, 0.6);
        const regions = blur(edgesOf(level), Math.min(REGIONS, longerSide(level)), 0.6);
        return { ...regions, data: regions.data.map((strength) => Math.log(FAINT + strength)) };
      }),
    ),
  );
}

/** The strength of the edges across, down and along a diagonal, in place of red, green and blue. */
function edgesOf({ width, height, data }: Raster): Raster {
  const edges = new Float32Array(data.length);
  for (const [direction, offset] of [3, 3 * width, 3 * width + 3].entries()) {
    for (let y = 0; y < height - 1; y++) {
      for (let at = 3 * y * width; at < 3 * ((y + 1) * width - 1); at += 3) {
        let sum = 0;
        for (let i = at; i < at + 3; i++) sum += Math.abs((data[i + offset] ?? 0) - (data[i] ?? 0));
        edges[at + direction] = sum / 3;
      }
    }
  }
  return { width, height, data: edges };
}
