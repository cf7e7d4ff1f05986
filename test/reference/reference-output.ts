import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { TINY_GOAL, tinyScript } from "../support/tiny-task.ts";

/** As the reference writes it: from its `system` folder. */
export const TREE = "outputs/outputs_test/placement1/instance0/tune_leap_d2_b2";

const SCRIPTS = { "0_near": tinyScript(0.7, 2.2), "0_far": tinyScript(0, 0.5), "1_exact": TINY_GOAL };

/** Writes a 2x2 search under `root` in the reference's layout. Its verifier keeps `0_near` over `1_exact`. */
export async function writeReferenceOutput(root: string) {
  const folder = join(root, "system", TREE);
  const write = async (name: string, data: string | Buffer) => {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), data);
  };
  const twoViews = (background: string) =>
    sharp({ create: { width: 32, height: 16, channels: 3, background } })
      .png()
      .toBuffer();
  await write("init_render.png", await twoViews("grey"));
  for (const [name, script] of Object.entries(SCRIPTS)) {
    await write(`scripts/${name}.py`, script);
    await write(`renders/${name}.png`, await twoViews("orange"));
  }
  const code = (name: string) =>
    name === "start" ? "/elsewhere/bench_data/placement1/start.py" : `${TREE}/scripts/${name}.py`;
  const image = (name: string) =>
    name === "start" ? `${TREE}/init_render.png` : `${TREE}/renders/${name}.png`;
  const choices = (names: string[]) => ({ choices_code: names.map(code), choices_image: names.map(image) });
  const iterations = [
    {
      mode: "TUNE",
      made: ["0_near", "0_far"],
      parent: "start",
      matches: [
        ["0_far", "0_near"],
        ["0_near", "start"],
      ],
    },
    { mode: "LEAP", made: ["1_exact"], parent: "0_near", matches: [["1_exact", "0_near"]] },
  ];
  for (const [index, { mode, made, parent, matches }] of iterations.entries()) {
    const decisions = matches.map(([left = "", right = ""]) => ({
      left: image(left),
      right: image(right),
      winner: image("0_near"),
      thought_string: "It is nearer.",
    }));
    const phases = [
      { phase: `explode_options_${mode}`, iteration: index, ...choices(made), thought_strings: made },
      {
        phase: "selection",
        ...choices([...made, parent]),
        winner_code: code("0_near"),
        winner_image: image("0_near"),
        decision_process: decisions,
      },
    ];
    await write(`thought_process/iteration_${index}.json`, JSON.stringify(phases, null, 4));
  }
  return { folder, proposals: Object.keys(SCRIPTS).map((name) => `system/${code(name)}`) };
}
