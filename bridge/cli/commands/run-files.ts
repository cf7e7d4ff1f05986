import { dirname, extname, join } from "node:path";
import { type Command, Option } from "commander";
import { START_NODE } from "../../protocol/events.ts";
import { exportNode, NodeExport } from "../../runs/exports/export-node.ts";
import { exportRun } from "../../runs/exports/export-run.ts";
import { importRun } from "../../runs/exports/import-run.ts";
import { remakeBlobs } from "../../runs/exports/remake-blobs.ts";
import { type Export, fileNamedBy, type SaveFlags, saveExport } from "../../runs/exports/save-export.ts";
import { InputError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

const FORMATS = ["gymbal", ...NodeExport.shape.format.options] as const;

interface ExportFlags extends SaveFlags {
  format?: (typeof FORMATS)[number];
  node?: string;
  camera?: string;
}

export function addRunFileCommands(runs: Command): void {
  runs
    .command("export")
    .description("write a run as one .gymbal file, or one of its nodes as .py, .blend or PNG")
    .argument("<run>")
    .addOption(new Option("--format <name>", "by default the extension of --out, or gymbal").choices(FORMATS))
    .option("--node <id>", "for py, blend and png (default: the selected node)")
    .option("--camera <name>", "for png (default: the first)")
    .option("-o, --out <path>", "a file or a folder (default: the current folder)")
    .option("--force", "replace a file that exists")
    .action((run: string, flags: ExportFlags) =>
      withWorkbench(async (workbench) => {
        const result: Export = await exported(workbench, run, flags);
        const path = await saveExport(result, flags);
        const files = Object.keys(result.files ?? {}).map((place) => join(dirname(path), place));
        const beside = ["A .blend cannot hold these, so keep them beside it:", ...files].join("\n  ");
        printResult({ path, files }, () => `Wrote ${path}${files.length > 0 ? `\n${beside}` : ""}`);
      }),
    );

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

async function exported(workbench: Workbench, run: string, flags: ExportFlags) {
  const named = FORMATS.find((format) => extname(flags.out ?? "").toLowerCase() === `.${format}`);
  const format = flags.format ?? named ?? (flags.camera ? "png" : flags.node ? "py" : "gymbal");
  if (flags.camera && format !== "png") throw new InputError("--camera goes with --format png.");
  if (format === "gymbal") {
    if (flags.node) throw new InputError("A .gymbal file holds the whole run. Leave out --node.");
    await remakeBlobs(workbench, run);
    return exportRun(workbench.store, run);
  }
  const node = flags.node ?? workbench.store.runs.state(run).selected ?? START_NODE;
  if (format === "png") await remakeBlobs(workbench, run);
  const wanted = { run, node, format, camera: flags.camera, saveAs: fileNamedBy(flags) };
  const result = await exportNode(workbench, wanted);
  for (const warning of result.warnings ?? []) warn(warning);
  return result;
}
