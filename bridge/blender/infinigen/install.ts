import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Progress } from "../../protocol/events.ts";
import type { JobValue } from "../../protocol/jobs.ts";
import { messageOf, SetupError } from "../../support/errors.ts";
import { move, remove, withLock } from "../../support/files.ts";
import { findPythons, runProgram } from "../python.ts";

/** The last release on PyPI that has `color_category`, which many official scripts import. */
const VERSION = "1.12.2";

/**
 * What its node, material and asset modules import. Its own list also names a bpy, and packages that need a
 * compiler. The bounds are for NumPy 1: without them pip downloads release after release to find one that fits.
 */
const LIBRARIES = {
  "gin-config": "",
  tqdm: "",
  psutil: "",
  scipy: "<1.14",
  trimesh: "<4.6",
  shapely: "<2.1",
  "opencv-python-headless": "<4.11",
  matplotlib: "<3.10",
  contourpy: "<1.3.1",
  "scikit-learn": "<1.6",
  "scikit-image": "<0.25",
  tifffile: "<2025",
  imageio: "<2.37",
};

/**
 * Workers cannot write bytecode, and compiling all of Infinigen takes minutes. This compiles only what they will load.
 */
const WARM_UP = `import compileall, os, sys
sys.path.insert(0, sys.argv[1])
sys.dont_write_bytecode = False
import cv2, gin, matplotlib.colors, psutil, scipy.ndimage, skimage.measure, sklearn.neighbors, tqdm, trimesh
for part in ("core", "terrain", "assets/materials"):
    compileall.compile_dir(os.path.join(sys.argv[1], "infinigen", part), quiet=2)`;

type WorkerPython = JobValue<"probe">["python"];

/** Installs Infinigen from PyPI for one Python, from wheels alone, unless it is there. Returns its folder. */
export async function installInfinigen(
  home: string,
  python: WorkerPython,
  report: (progress: Progress) => void,
): Promise<string> {
  const folder = join(home, "infinigen", `${VERSION}-${python.tag}-numpy${python.numpy}`);
  if (existsSync(folder)) return folder;
  report({ message: "Installing Infinigen" });
  await withLock(folder, async () => {
    if (existsSync(folder)) return;
    const partial = `${folder}.partial`;
    await remove(partial);
    try {
      await installInto(partial, python, report);
    } catch (error) {
      await remove(partial);
      throw new SetupError(
        `This task needs Infinigen, and installing it failed:\n${messageOf(error)}\n` +
          "Check the network and pip's settings, or set GYMBAL_BLENDER to a Blender that has Infinigen.",
      );
    }
    await move(partial, folder);
  });
  return folder;
}

async function installInto(
  folder: string,
  python: WorkerPython,
  report: (progress: Progress) => void,
): Promise<void> {
  const [program = "", ...pip] = await findPip(python);
  const install = [
    ...pip,
    "install",
    "--target",
    folder,
    "--only-binary=:all:",
    "--no-compile",
    "--no-user",
    "--no-input",
  ];
  const libraries = Object.entries(LIBRARIES).map(
    ([name, bound]) => name + (python.numpy.startsWith("1.") ? bound : ""),
  );
  let collected = 0;
  const onLine = (line: string): void => {
    if (line.startsWith("Installing collected"))
      report({ message: "Unpacking Infinigen's libraries", fraction: 0.7 });
    if (!line.startsWith("Collecting")) return;
    collected += 1;
    report({ message: "Downloading Infinigen's libraries", fraction: 0.7 * Math.min(1, collected / 30) });
  };
  // Its wheel without compiled terrain code works on every system and every Python.
  const anywhere = ["--no-deps", "--platform=any", "--python-version=3.11", "--ignore-requires-python"];
  await runProgram(program, [...install, ...anywhere, `infinigen==${VERSION}`]);
  await runProgram(program, [...install, `numpy==${python.numpy}.*`, ...libraries], onLine);
  // NumPy was named only so that the rest would fit it. Blender has its own.
  for (const name of await readdir(folder)) {
    if (/^numpy($|[-.])/.test(name)) await remove(join(folder, name));
  }
  report({ message: "Preparing Infinigen", fraction: 0.9 });
  await runProgram(python.executable, ["-c", WARM_UP, folder]);
}

/** A command line for a pip that installs for `python`, which may have none of its own. */
async function findPip({ executable, pipWheel }: WorkerPython): Promise<string[]> {
  const works = ([program = "", ...args]: string[]): Promise<boolean> =>
    runProgram(program, [...args, "--version"]).then(
      () => true,
      () => false,
    );
  const own = [[executable, "-m", "pip"], ...(pipWheel ? [[executable, join(pipWheel, "pip")]] : [])];
  for (const command of own) if (await works(command)) return command;
  for (const { path } of await findPythons()) {
    const command = [path, "-m", "pip", "--python", executable];
    if (await works(command)) return command;
  }
  throw new Error("No Python here has pip. On Debian or Ubuntu: sudo apt-get install python3-pip");
}
