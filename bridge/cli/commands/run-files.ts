import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { START_NODE } from "../../protocol/events.ts";
import { TracedNodes } from "../../protocol/page.ts";
import { exportNode, NodeExport } from "../../runs/exports/export-node.ts";
import { exportWhole, RunExport } from "../../runs/exports/export-whole.ts";
import { importRun } from "../../runs/exports/import-run.ts";
import { ANIMATED_FORMATS } from "../../runs/exports/progress-picture.ts";
import { remakeBlobs } from "../../runs/exports/remake-blobs.ts";
import {
  type Export,
  fileNamedBy,
  formatNamedBy,
  refuseToReplace,
  type SaveFlags,
  saveExport,
} from "../../runs/exports/save-export.ts";
import { InputError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

const FORMATS = [...RunExport.shape.format.unwrap().options, ...NodeExport.shape.format.options] as const;
type Format = (typeof FORMATS)[number];

/** The formats that take each flag. */
const FLAG_FORMATS: Record<string, readonly Format[]> = {
  node: NodeExport.shape.format.options,
  camera: ["png", ...ANIMATED_FORMATS],
  changes: ["html"],
};

interface ExportFlags extends SaveFlags {
  format?: Format;
  changes?: TracedNodes;
  node?: string;
  camera?: string;
}

export function addRunFileCommands(runs: Command): void {
  runs
    .command("export")
    .description(
      "write a run as a .gymbal file, an .html page or an animated .gif or .webp, or one of its nodes as .py, .blend or PNG",
    )
    .argument("<run>")
    .addOption(new Option("--format <name>", "by default the extension of --out, or gymbal").choices(FORMATS))
    .option("--node <id>", "for py, blend and png (default: the selected node)")
    .option("--camera <name>", "for png, gif and webp (default: the first)")
    .addOption(
      new Option("--changes <nodes>", "for html: whose changes are traced in Blender (default: all)").choices(
        TracedNodes.options,
      ),
    )
    .option("-o, --out <path>", "a file or a folder (default: the current folder)")
    .option("--force", "replace a file that exists")
    .action((run: string, flags: ExportFlags) => {
      const format = formatOf(flags);
      return withWorkbench(async (workbench) => {
        const result = await exported(workbench, run, format, flags);
        const path = await saveExport(result, flags);
        const files = Object.keys(result.files ?? {}).map((place) => join(dirname(path), place));
        const beside = ["A .blend cannot hold these, so keep them beside it:", ...files].join("\n  ");
        printResult({ path, files }, () => `Wrote ${path}${files.length > 0 ? `\n${beside}` : ""}`);
      });
    });

  runs
    .command("import")
    .description("add the run in a .gymbal file to this store; none of its scripts is run")
    .argument("<file>")
    .action((path: string) =>
      withWorkbench(async ({ store }) => {
        const runId = await importRun(store, path);
        printResult({ runId }, () => `Imported as run ${runId}. Open it in the app, under Runs.`);
      }),
    );
}

function formatOf(flags: ExportFlags): Format {
  const format = formatNamedBy(flags, FORMATS) ?? (flags.camera ? "png" : flags.node ? "py" : "gymbal");
  for (const [flag, formats] of Object.entries(FLAG_FORMATS)) {
    if (flag in flags && !formats.includes(format))
      throw new InputError(`--${flag} goes with ${formats.join(", ")}, not with ${format}.`);
  }
  refuseToReplace(fileNamedBy(flags), flags);
  return format;
}

async function exported(
  workbench: Workbench,
  run: string,
  format: Format,
  flags: ExportFlags,
): Promise<Export> {
  const { camera, changes = "all" } = flags;
  if (format !== "py" && format !== "blend" && format !== "png")
    return exportWhole(workbench, run, { format, camera, changes }, { onWarning: warn });
  if (format === "png") await remakeBlobs(workbench, run);
  const node = flags.node ?? workbench.store.runs.state(run).selected ?? START_NODE;
  const result = await exportNode(workbench, { run, node, format, camera, saveAs: fileNamedBy(flags) });
  for (const warning of result.warnings ?? []) warn(warning);
  return result;
}
