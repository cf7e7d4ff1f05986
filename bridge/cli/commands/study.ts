import type { Command } from "commander";
import { formatMetric } from "../../protocol/evaluation.ts";
import { participantPath, type StudyReport } from "../../protocol/study.ts";
import { type SaveFlags, saveExport } from "../../runs/exports/save-export.ts";
import { DEFAULT_PORT } from "../../server/server.ts";
import type { Participant } from "../../studies/editing/participant.ts";
import { listStudies, reportOf, studyCsv } from "../../studies/editing/report.ts";
import type { Studies } from "../../studies/editing/studies.ts";
import { addRenderFlags, positiveNumber, type RenderFlags, renderOptions, wholeNumber } from "../flags.ts";
import { formatTable, plain, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

interface CreateFlags extends RenderFlags {
  tasks?: string;
  percent?: number;
  seed?: number;
  minutes?: number;
  participants?: number;
  tasksEach?: number;
  description?: boolean;
  port: number;
}

export function addStudyCommands(program: Command): void {
  const study = program.command("study");

  addRenderFlags(withPort(study.command("create")))
    .description("draw a sample of tasks, and print a link for each participant")
    .argument("<name>")
    .option("--tasks <selection>", "what to draw from, as `gymbal bench` takes it (default: all)")
    .option(
      "--percent <n>",
      "the share of each family to draw (default: 20, and every task that is named by id, folder or range)",
      positiveNumber,
    )
    .option("--seed <n>", "for the sample and each participant's order (default: 0)", wholeNumber(0))
    .option("--minutes <n>", "for each task (default: 8)", positiveNumber)
    .option("--participants <n>", "how many to begin with (default: 1)", wholeNumber(0, 500))
    .option(
      "--tasks-each <n>",
      "deal this many to each participant (default: the whole sample)",
      wholeNumber(1),
    )
    .option("--description", "let participants read the task's description")
    .action((name: string, flags: CreateFlags) =>
      withWorkbench(async (workbench) => {
        await workbench.requireConsent();
        const { studies } = workbench;
        const { tasks: selection, percent, seed, minutes, participants, tasksEach } = flags;
        const made = await studies.create({
          ...{ name, selection, percent, seed, minutes, participants, tasksEach },
          useDescription: flags.description,
          settings: renderOptions(flags).settings,
          timeoutSeconds: flags.timeout,
        });
        const links = linksOf(studies.participants(made.id), flags.port);
        const said = `Study ${made.id} has ${made.tasks.length} tasks.`;
        printResult({ study: made, participants: links }, () => `${said}\n\n${formatLinks(links)}`);
      }),
    );

  study
    .command("list")
    .description("list studies, newest first")
    .action(() =>
      withStudies((studies) => {
        const all = listStudies(studies);
        const rows = all.map(({ study: { id, name, tasks }, participants, submitted, assigned }) => [
          ...[id, name, tasks.length, participants, `${submitted} of ${assigned}`],
        ]);
        printResult(all, () =>
          all.length > 0
            ? formatTable(["study", "name", "tasks", "participants", "submitted"], rows)
            : "There are no studies. Make one with `gymbal study create`.",
        );
      }),
    );

  withPort(study.command("add"))
    .description("add participants, and print their links")
    .argument("<study>")
    .argument("[count]", "how many", wholeNumber(1, 500), 1)
    .action((id: string, count: number, { port }: { port: number }) =>
      withStudies((studies) => printLinks(studies.enrol(id, count), port)),
    );

  withPort(study.command("links"))
    .description("print every participant's link")
    .argument("<study>")
    .action((id: string, { port }: { port: number }) =>
      withStudies((studies) => printLinks(studies.participants(studies.get(id).id), port)),
    );

  study
    .command("show")
    .description("show each participant's progress and scores")
    .argument("<study>")
    .action((id: string) =>
      withStudies(async (studies) => {
        const report = await settled(studies, id);
        printResult(report, () => formatProgress(report));
      }),
    );

  study
    .command("export")
    .description("write a CSV with one row for each assigned task")
    .argument("<study>")
    .option("-o, --out <path>", "a file or a folder (default: the current folder)")
    .option("--force", "replace a file that exists")
    .action((id: string, flags: SaveFlags) =>
      withStudies(async (studies) => {
        const bytes = Buffer.from(studyCsv(await settled(studies, id)));
        const path = await saveExport({ name: `study-${id}.csv`, bytes }, flags);
        printResult({ path }, () => `Wrote ${path}`);
      }),
    );

  study
    .command("delete")
    .description("delete a study, with its participants and their runs")
    .argument("<study>")
    .action((id: string) =>
      withStudies((studies) => {
        studies.delete(id);
        printResult({ deleted: [id] }, () => `Deleted ${id}.`);
      }),
    );
}

function withStudies(work: (studies: Studies) => Promise<void> | void): Promise<void> {
  return withWorkbench(async (workbench) => work(workbench.studies));
}

function withPort(command: Command): Command {
  return command.option("--port <n>", "the app's port, for the links", wholeNumber(1, 65_535), DEFAULT_PORT);
}

/** First scores whatever ran out of time while the app was closed. */
async function settled(studies: Studies, id: string): Promise<StudyReport> {
  await studies.attempts.settle(studies.get(id).id);
  return reportOf(studies, id);
}

function linksOf(participants: Participant[], port: number) {
  return participants.map(({ pseudonym, code, tasks }) => {
    return { pseudonym, code, tasks: tasks.length, link: `http://127.0.0.1:${port}${participantPath(code)}` };
  });
}

function printLinks(participants: Participant[], port: number): void {
  const links = linksOf(participants, port);
  printResult(links, () => formatLinks(links));
}

function formatLinks(links: ReturnType<typeof linksOf>): string {
  if (links.length === 0) return "It has no participants. Add some with `gymbal study add`.";
  const rows = links.map(({ pseudonym, tasks, link }) => [pseudonym, tasks, link]);
  return `${formatTable(["participant", "tasks", "link"], rows)}\n\nThe links work while \`gymbal\` is running.`;
}

function formatProgress({ study, participants }: StudyReport): string {
  const rows = participants.flatMap(({ pseudonym, attempts }) =>
    attempts.map(({ task, status, seconds, start, submitted, run, error, disqualified }) => [
      ...[
        pseudonym,
        task.id,
        disqualified ? "disqualified" : status,
        seconds === null ? "" : Math.round(seconds),
      ],
      ...[formatMetric(start.pl), formatMetric(submitted.pl), error ?? run ?? ""],
    ]),
  );
  const head = ["participant", "task", "status", "seconds", "start PL", "PL", "run"];
  const reasons = participants.flatMap(({ pseudonym, attempts }) =>
    attempts.flatMap(({ task, disqualified }) =>
      disqualified ? `${pseudonym}, ${task.id}: ${disqualified}` : [],
    ),
  );
  return [study.name, formatTable(head, rows), ...reasons.map(plain)].join("\n\n");
}
