import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { z } from "zod";
import { LIMITS } from "../protocol/limits.ts";
import { Stage } from "../protocol/stage.ts";
import { downloadFromHub, type HubDownload } from "../support/download.ts";
import { SetupError } from "../support/errors.ts";
import { remove, writeAtomically } from "../support/files.ts";
import { readScript, readTextFile } from "../support/text.ts";
import { formatManifest, MANIFEST_NAME } from "./manifest.ts";
import { stageStartScript } from "./stage.ts";

const REPO = "datasets/YipengGao/3DCode";
const FOLDER = "3DCodeBench";
const DESCRIPTION = "prompt_description.txt";
/** Such as `ArmChair_seed0`. The goal script has its folder's name. */
const OBJECT = /^(\w+)_seed(\d+)$/;

const Listing = z.array(z.object({ path: z.string() }));

/** The id of a folder that is named as one of 3DCodeBench's objects, or null. */
export function codeBenchId(folder: string): string | null {
  const [, name, seed] = OBJECT.exec(basename(folder)) ?? [];
  if (!name || existsSync(join(folder, "start.py"))) return null;
  return `3dcodebench/${name.toLowerCase()}${seed === "0" ? "" : `-${seed}`}`;
}

/** Writes one of its objects as an instance folder. */
export async function convertObject(source: string, target: string): Promise<void> {
  const name = basename(source);
  const stage = Stage.parse({ protocol: "3dcodebench" });
  const title = name.replace(OBJECT, "$1").replace(/(?<=[a-z])(?=[A-Z])|_/g, " ");
  const description = join(source, DESCRIPTION);
  const files = {
    "goal.py": await readScript(join(source, `${name}.py`)),
    "start.py": stageStartScript(stage),
    "task.txt": existsSync(description) ? await readTextFile(description, LIMITS.description) : "",
    [MANIFEST_NAME]: formatManifest({ title, family: "modeling", stage }),
  };
  for (const [file, text] of Object.entries(files)) await writeAtomically(join(target, file), text);
}

/** Downloads the objects' folders, but for files that an earlier attempt has fetched. Returns their parent. */
export async function downloadCodeBench(
  home: string,
  { onProgress, signal }: Pick<HubDownload, "onProgress" | "signal">,
): Promise<string> {
  const root = join(home, "downloads", FOLDER);
  const download = { repo: REPO, title: FOLDER, signal };
  const listing = join(root, "listing.json");
  await downloadFromHub({ ...download, path: FOLDER, to: listing, isListing: true });
  const names = await readFile(listing, "utf8")
    .then((text) => Listing.parse(JSON.parse(text)).map(({ path }) => basename(path)))
    .then(
      (all) => all.filter((name) => OBJECT.test(name)),
      () => [],
    );
  await remove(listing);
  if (names.length === 0) {
    throw new SetupError(
      `The hub lists no object of ${FOLDER}. Get its folders from ${REPO}, and import them.`,
    );
  }
  for (const [index, name] of names.entries()) {
    onProgress?.({ message: `Downloading ${FOLDER}`, fraction: index / names.length });
    for (const file of [`${name}.py`, DESCRIPTION]) {
      await downloadFromHub({ ...download, path: `${FOLDER}/${name}/${file}`, to: join(root, name, file) });
    }
  }
  return root;
}
