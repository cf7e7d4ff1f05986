import { Fragment } from "react";
import { formatDollars } from "../../bridge/protocol/benchmark.ts";
import { describeAnsweringModels, describeModelSettings } from "../../bridge/protocol/model-settings.ts";
import { describePictureGoal } from "../../bridge/protocol/picture-goal.ts";
import type { RenderSettings } from "../../bridge/protocol/settings.ts";
import { formatClock, formatDate, plural } from "../kit/format.ts";
import { useRunView } from "./view.ts";
import "./details.css";

export function Details() {
  const { runId, run } = useRunView();
  const { config, task, environment } = run;
  const search = {
    "Code editor": config.editor,
    Verifier: config.verifier,
    Search:
      !config.tools &&
      `${config.depth}×${config.breadth}, k=${config.k}, modes: ${config.variant}, seed ${config.seed}`,
    "Step limit": config.maxSteps,
    "Time limit": config.minutes && plural(config.minutes, "minute"),
    "Query budget": config.maxQueries,
    "Spending cap": config.maxCost && formatDollars(config.maxCost),
    "Model settings": describeModelSettings(config),
    "Own prompts": Object.keys(config.prompts).join(", "),
  };
  const facts = {
    Task: `${task.id}, ${task.title}`,
    Description:
      task.description &&
      task.description + (config.useDescription || task.goal === "text" ? "" : " (Not shown to agents.)"),
    Picture: describePictureGoal(task),
    Generator: config.generator,
    ...(run.kind === "search" && search),
    Tools: config.tools?.join(", "),
    "Answered by": describeAnsweringModels(run),
    "Input views": (config.inputCameras ?? task.inputCameras).join(", "),
    "Scored views": task.cameras.join(", "),
    Rendering: describeSettings(config.settings),
    "Drafts in the tree": config.draft && describeSettings(config.draft),
    Blender: environment && `${environment.blender}, ${environment.device}`,
    Started: `${formatDate(run.createdAt)}; last event after ${formatClock(run.updatedAt - run.createdAt)}`,
    Tags: Object.entries(run.tags)
      .map((tag) => tag.join(" "))
      .join(", "),
    Run: runId,
  };
  return (
    <dl className="details">
      {Object.entries(facts)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

function describeSettings({ resolution, samples, denoise }: RenderSettings): string {
  return `${resolution} px, ${plural(samples, "sample")}, denoising ${denoise ? "as the scene sets it" : "off"}`;
}
