import { dirname, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { checkNewTask, createTask, outlineScene } from "../../authoring/create.ts";
import { FAMILY_OF_PART, joinStarters, NewTask, StarterPart } from "../../protocol/add-task.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { type Box, describePictureGoal, parseBox } from "../../protocol/picture-goal.ts";
import { anySpelling } from "../../protocol/spelling.ts";
import { Family } from "../../protocol/task.ts";
import { InputError } from "../../support/errors.ts";
import { readScript, readTextFile } from "../../support/text.ts";
import { validate } from "../../support/validate.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { choiceOption } from "../choice-option.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

interface CreateFlags {
  blend?: string;
  goalMesh?: string;
  start?: string;
  draft?: StarterPart[];
  goal?: string;
  goalImage?: string[];
  referenceImage?: string;
  region?: Box;
  description?: string;
  descriptionFile?: string;
  family?: Family;
  addCameras?: boolean;
  cameraEditable?: boolean;
  replace?: boolean;
  allowMissingFiles?: boolean;
}

const PARTS = `${StarterPart.options.join(", ")}, or several with commas`;
const BOX = "LEFT,TOP,WIDTH,HEIGHT as shares of the picture, such as 0.25,0.25,0.5,0.5";

export function addTasksCreateCommands(tasks: Command): void {
  tasks
    .command("create")
    .description("make a task from your own scene, or from an object to build; its id is user/NAME")
    .argument("<name>")
    .option(
      "--blend <file>",
      "the scene; it is copied, and never written to. Without it, the goal is built on an empty stage",
    )
    .addOption(new Option("--start <file>", "the script that agents edit").conflicts("draft"))
    .option("--draft <parts>", `generate the start script from the scene's ${PARTS}`, parseParts)
    .option("--goal-mesh <file>", "the goal as an object to build from nothing: glTF, OBJ, PLY or STL")
    .option("--goal <file>", "the goal as a script")
    .option("--goal-image <files...>", "the goal as pictures of this scene, in the order of the cameras")
    .option(
      "--same-camera",
      "those were taken from the scene's own cameras: do not search for their viewpoints",
    )
    .option(
      "--reference-image <file>",
      "the goal as a picture of another subject, with the wanted light or material",
    )
    .option("--region <box>", `the part of the reference that counts: ${BOX}`, boxOption)
    .option("--view-region <box>", "the part of the render that is compared with it", boxOption)
    .addOption(new Option("--description <text>", "the goal in words").conflicts("descriptionFile"))
    .option("--description-file <file>", "the same, from a file")
    .addOption(choiceOption("--family <family>", "decides which metrics apply", Family.options))
    .option("--add-cameras", "add Camera1 to Camera3 where the scene lacks them")
    .option("--camera-editable", "let scripts move the cameras")
    .option("--replace", "replace a task of the same name")
    .option("--allow-missing-files", "go on where the scene lacks a file that it renders with")
    .action(create);
  tasks
    .command("draft")
    .description("print a starter script, which sets a scene's values to what they are")
    .argument("<blend>", "a scene")
    .argument("<parts>", PARTS, parseParts)
    .action((blend: string, parts: StarterPart[]) =>
      withWorkbench(async (workbench) => {
        const script = await starterScript(workbench, blend, parts);
        printResult({ script }, () => script.trimEnd());
      }),
    );
}

async function create(name: string, flags: CreateFlags): Promise<void> {
  const { blend, start, draft: parts = [], goal, goalImage, descriptionFile } = flags;
  if (!blend && parts.length > 0) throw new InputError("--draft reads a scene. Give it with --blend.");
  if (blend && !flags.goalMesh && !start && parts.length === 0) {
    throw new InputError(`A task needs a start script. Give --start FILE, or --draft with ${PARTS}.`);
  }
  const [family, otherFamily] = new Set(parts.map((part) => FAMILY_OF_PART[part]));
  const task = validate(NewTask, {
    ...flags,
    name,
    family: flags.family ?? (otherFamily ? undefined : family),
    goalScript: goal ? await readScript(goal) : null,
    goalPictures: goalImage,
    referencePicture: flags.referenceImage,
    referenceRegion: flags.region,
    description: descriptionFile
      ? await readTextFile(descriptionFile, LIMITS.description)
      : flags.description,
    startScript: start ? await readScript(start) : "",
    scriptFolder: dirname(resolve((blend ? (start ?? goal ?? blend) : goal) ?? "goal.py")),
  });
  return withWorkbench(async (workbench) => {
    // Generating the script starts Blender, so all else is checked first.
    if (blend && !start) {
      await checkNewTask(workbench, task);
      task.startScript = await starterScript(workbench, blend, parts);
    }
    const created = await workbench.activities.run("Checking the task", () => createTask(workbench, task));
    for (const warning of created.warnings) warn(warning);
    const { id, cameras, goal: kind, photograph } = created.task;
    const agents = created.task.stage
      ? " --generator agent:MODEL"
      : kind === "text"
        ? " --generator MODEL --verifier MODEL"
        : "";
    printResult(created, () =>
      [
        `Created ${id}, seen through ${cameras.join(", ")}.`,
        ...[describePictureGoal(created.task) || []].flat(),
        ...(photograph?.linesUp === false
          ? ["To use the picture as a reference, give it with --reference-image, and add --replace."]
          : []),
        `Its files: ${created.folder}`,
        `Run it: gymbal run ${id}${agents}`,
      ].join("\n"),
    );
  });
}

async function starterScript(workbench: Workbench, blend: string, parts: StarterPart[]): Promise<string> {
  const outline = await outlineScene(workbench, blend);
  for (const warning of outline.warnings) warn(warning);
  const lacking = parts.find((part) => outline.starters[part].count === 0);
  if (!lacking) return joinStarters(outline, parts);
  const present = StarterPart.options.filter((part) => outline.starters[part].count > 0);
  throw new InputError(
    `${blend} has no ${lacking} for a starter script. It has: ${present.join(", ") || "nothing"}.`,
  );
}

function parseParts(text: string): StarterPart[] {
  const parts = anySpelling(StarterPart).array().safeParse(text.split(","));
  if (parts.success) return [...new Set(parts.data)];
  throw new InvalidArgumentError(`Give ${PARTS}.`);
}

function boxOption(text: string): Box {
  const box = parseBox(text);
  if (box) return box;
  throw new InvalidArgumentError(
    `Give ${BOX}. It must lie within the picture, and span at least 0.05 each way.`,
  );
}
