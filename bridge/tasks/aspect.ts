import sharp from "sharp";
import { InputError } from "../support/errors.ts";
import { warn } from "../support/warn.ts";
import { readPicture } from "./picture.ts";

export interface Size {
  width: number;
  height: number;
}

/** `TaskInfo.aspect` as an object to spread. It is empty for a square task. */
export function aspectField(aspect: number | undefined): { aspect?: number } {
  return aspect === undefined || aspect === 1 ? {} : { aspect };
}

/** Whether one could be the other scaled, with its sides rounded to whole pixels. */
export function haveSameShape(a: Size, b: Size): boolean {
  const onePixel = 1 / Math.min(a.width, a.height, b.width, b.height);
  return Math.abs(Math.log((a.width * b.height) / (a.height * b.width))) <= Math.max(onePixel, 0.005);
}

/** The upright size of the first of a task's goal pictures. A new task is refused unless all have its shape. */
export async function sizeOfGoal(paths: string[], task: "new" | "stored" = "new"): Promise<Size | undefined> {
  const [first, ...others] = await Promise.all(
    paths.map(async (path) => ({ path, ...(await uprightSize(path)) })),
  );
  const unlike = first && others.find((other) => !haveSameShape(first, other));
  if (!unlike) return first;
  const [one, other] = [first, unlike].map(({ path, width, height }) => `${path} is ${width} x ${height}`);
  const cause = `The goal pictures differ in shape: ${one}, and ${other}. All views of a task have one aspect.`;
  const remedy = "Render them at one size, or make a task for each shape.";
  if (task === "new") throw new InputError(`${cause} ${remedy}`);
  warn(`${cause} The second is stretched, so no script can match it. ${remedy}`);
  return first;
}

async function uprightSize(path: string): Promise<Size> {
  // The header is enough. Where it cannot be read, `readPicture` says why.
  const header = await sharp(path)
    .metadata()
    .catch(async () => sharp(await readPicture(path)).metadata());
  return header.autoOrient;
}
