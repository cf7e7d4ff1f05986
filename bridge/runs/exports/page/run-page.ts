import { shortName } from "../../../protocol/endless.ts";
import type { StoredEvent } from "../../../protocol/events.ts";
import type { RunCauses } from "../../../protocol/explanation.ts";
import type { TracedNodes } from "../../../protocol/page.ts";
import { replay } from "../../../protocol/reducer.ts";
import type { RunState } from "../../../protocol/run-state.ts";
import { hasRendered, winningPath } from "../../../protocol/run-summary.ts";
import { InputError, SetupError } from "../../../support/errors.ts";
import type { Activities } from "../../../support/progress.ts";
import { RunExplainer } from "../../explanations.ts";
import type { TaskServices } from "../../own-task.ts";
import { withEnding } from "../adopt-events.ts";
import { fileName } from "../file-name.ts";
import { remakeBlobs } from "../remake-blobs.ts";
import { blobsOf } from "../run-format.ts";
import type { Export } from "../save-export.ts";
import { COMMON_ANSWERS, openViewer } from "./html.ts";
import { type PackContent, writePack } from "./pack.ts";
import { createScrub } from "./scrub.ts";

export interface PageServices extends TaskServices {
  env: NodeJS.ProcessEnv;
  activities: Activities;
}

export interface PageOptions {
  changes: TracedNodes;
  signal?: AbortSignal;
  /** Told why a page lacks its Changes. */
  onWarning(message: string): void;
}

/** One file with the app's run screen and all that it shows of this run. */
export async function exportRunPage(deps: PageServices, id: string, options: PageOptions): Promise<Export> {
  const { task } = deps.store.runs.summary(id);
  const asPage = await openViewer();
  const content = await recordRun(deps, id, options);
  const answers = { ...COMMON_ANSWERS, ...content.answers };
  const pack = await writePack(deps.store.blobs, createScrub(deps), { ...content, answers });
  return { name: fileName([shortName(task), id], "html"), bytes: asPage(pack) };
}

/** What the run screen asks the bridge for, but for the goal script's values. */
export async function recordRun(deps: PageServices, id: string, options: PageOptions): Promise<PackContent> {
  await remakeBlobs(deps, id);
  const events = withEnding(deps.store.runs.events(id)).map(withoutPrivateFields);
  const traced = await traceNodes(deps, id, replay(events), options);
  const answers = { [`/api/runs/${id}/events`]: events, ...traced };
  return { answers, refs: blobsOf(events), runs: [], home: `/runs/${id}` };
}

/** Tags may name a study's participant, and `native` is a provider's own record of a reply. */
function withoutPrivateFields({ event, ...stored }: StoredEvent): StoredEvent {
  if (event.type === "query.finished")
    return { ...stored, event: { ...event, reply: { ...event.reply, native: undefined } } };
  if (event.type !== "run.created") return { ...stored, event };
  const tags = Object.entries(event.tags).filter(([name]) => ["example", "through"].includes(name));
  return { ...stored, event: { ...event, tags: Object.fromEntries(tags) } };
}

async function traceNodes(
  deps: PageServices,
  id: string,
  run: RunState,
  { changes, signal, onWarning }: PageOptions,
): Promise<PackContent["answers"]> {
  const ran = [...run.nodes.values()].filter((node) => node.script !== null && hasRendered(node));
  const wanted = { all: ran.map((node) => node.id), selected: winningPath(run), none: [] as string[] }[
    changes
  ];
  const nodes = ran.filter((node) => wanted.includes(node.id));
  const explainer = new RunExplainer(deps, id, signal);
  const answers: PackContent["answers"] = {};
  const causes: RunCauses = { nodes: {}, pending: 0 };
  await deps.activities.run(null, async (report) => {
    for (const [index, node] of nodes.entries()) {
      report({ message: `Tracing the changes of run ${id}`, fraction: index / nodes.length });
      const path = `/api/runs/${id}/nodes/${node.id}`;
      try {
        const explanation = await explainer.explain(node.id);
        answers[`${path}/explanation`] = explanation;
        for (const { camera } of explanation.error ? [] : (node.rendering?.views ?? []))
          answers[`${path}/surfaces?camera=${camera}&of=${node.id}`] = await explainer.surfaces(node.id, {
            camera,
          });
        causes.nodes[node.id] = explanation.causes;
      } catch (error) {
        // The rest of a run can be shown without its task or Blender.
        if (!(error instanceof InputError || error instanceof SetupError)) throw error;
        onWarning(`Some changes could not be traced for the page. ${error.message}`);
        if (error instanceof SetupError) return;
      }
    }
  });
  const isWhole = ran.every((node) => node.id in causes.nodes);
  return { ...answers, ...(isWhole && { [`/api/runs/${id}/causes`]: causes }) };
}
