import { useMutation } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { useState } from "react";
import { useLocation, useSearchParams } from "wouter";
import { RunConfig } from "../../bridge/protocol/run-config.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import type { TaskInfo } from "../../bridge/protocol/task.ts";
import { send } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { keepRenderingDetail, useAgents } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Switch } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Notice } from "../kit/states.tsx";
import { AgentPicker, useAgent } from "./agent-picker.tsx";
import { ModelSettingsFields, shownSettings, useRoles } from "./agent-settings.tsx";
import { BlenderWarnings } from "./blender-warnings.tsx";
import { NumberField } from "./number-field.tsx";
import { PaperSystemSwitch, withGenerator } from "./paper-system.tsx";
import { ProblemList } from "./problem-list.tsx";
import { listProblems } from "./problems.ts";
import { QualityFields } from "./quality-fields.tsx";
import { RunEstimate } from "./run-estimate.tsx";
import { MoreFields, numberFields } from "./run-form-more.tsx";
import { ToolChoice } from "./tool-fields.tsx";
import "./field-row.css";
import "./run-form.css";

const REMEMBERED = "gymbal.run-config";

export function RunForm({ task, like }: { task: TaskInfo; like: RunConfig | undefined }) {
  const [, navigate] = useLocation();
  const key = ["run-form", task.id, useSearchParams()[0].get("like") ?? ""];
  const [first] = useState(() => like ?? lastConfig(task.id));
  const [config, setConfig] = useKept(key, first);
  // Settings that were not just made here may differ under "More", and must not do so unseen.
  const [showsMore] = useState(like !== undefined || config !== first);
  const [paused, setPaused] = useState(false);
  const generator = useAgent("generator", config.generator);
  const hasTree = generator?.options.includes("verifier") ?? true;
  const verifier = useAgent("verifier", hasTree ? config.verifier : "none");
  const reads = (option: keyof RunConfig): boolean =>
    [generator, verifier].some((agent) => agent?.options.includes(option));
  const needPictures = [generator, verifier].flatMap((agent) => (agent?.needsPictures ? agent.label : []));
  const { resolution, samples } = config.settings;
  // At the paper's quality the search also runs at that quality, so drafts are not offered.
  const canDraft = resolution > QUALITIES.draft.resolution && samples < QUALITIES.paper.samples;
  const roles = useRoles(config);
  const generators = useAgents().data?.generators ?? [];
  const defaults = RunConfig.parse({ task: task.id });
  // What the form does not show has no say in the run.
  const shown: RunConfig = {
    ...config,
    ...(!reads("editor") && { editor: null }),
    ...(!reads("minutes") && { minutes: null }),
    ...(!reads("tools") && { maxSteps: undefined, tools: undefined }),
    ...(!hasTree && { depth: defaults.depth, breadth: defaults.breadth, k: defaults.k }),
    ...(!canDraft && { draft: null }),
    modelSettings: shownSettings(generators, config),
    maxCost: roles.length > 0 ? config.maxCost : undefined,
  };
  const start = useMutation({
    mutationFn: () => send<{ id: string }>("POST", "/api/runs", { config: shown, paused }),
    onSuccess: ({ id }) => {
      // Settings under "More" are not remembered: hidden, they would be a surprise in the next run.
      const { generator, editor, verifier, depth, breadth, k, settings, draft, maxCost } = config;
      localStorage.setItem(
        REMEMBERED,
        JSON.stringify({ generator, editor, verifier, depth, breadth, k, settings, draft, maxCost }),
      );
      // At these settings the run waits for the very renders that this page began.
      const { standard } = QUALITIES;
      if (!shown.draft && resolution === standard.resolution && samples === standard.samples)
        keepRenderingDetail(task.id);
      navigate(runLink(id));
      forgetKept(key);
    },
    // Shown beside the button instead of in a toast.
    onError: () => {},
  });

  const problems = listProblems(RunConfig, shown);
  const change = (changes: Partial<RunConfig>) => setConfig({ ...config, ...changes });
  const number = numberFields(config, change);

  return (
    <form
      className="run-form"
      aria-label="Run settings"
      onSubmit={(event) => {
        event.preventDefault();
        start.mutate();
      }}
    >
      <div className="run-form-sections">
        <BlenderWarnings />
        <section className="stack">
          <h2>Agents</h2>
          {task.goal === "text" && needPictures.length > 0 && (
            <Notice tone="warning">
              This goal is only words. These need pictures: {needPictures.join(", ")}.
            </Notice>
          )}
          {task.stage && config.generator === "fit" && (
            <Notice tone="warning">
              The start script has no numbers to fit. Choose a model to build the object.
            </Notice>
          )}
          <PaperSystemSwitch value={config} onChange={change} />
          <AgentPicker
            job="generator"
            value={config.generator}
            onChange={(generator) => change(withGenerator(config, generator))}
          />
          {reads("editor") && (
            <AgentPicker
              job="editor"
              value={config.editor ?? ""}
              onChange={(editor) => change({ editor: editor || null })}
            />
          )}
          {hasTree && (
            <AgentPicker
              job="verifier"
              value={config.verifier}
              onChange={(verifier) => change({ verifier })}
            />
          )}
          <ModelSettingsFields
            roles={roles}
            value={config.modelSettings}
            onChange={(modelSettings) => change({ modelSettings })}
          />
        </section>
        {reads("tools") && (
          <section className="stack">
            <h2>Limits and tools</h2>
            <div className="field-row">
              <NumberField label="Steps" hint="Tool calls" placeholder="40" {...number("maxSteps")} />
            </div>
            <ToolChoice value={config.tools ?? null} onChange={(tools) => change({ tools })} />
          </section>
        )}
        {hasTree && (
          <section className="stack">
            <h2>Search</h2>
            <div className="field-row">
              <NumberField label="Depth" hint="Iterations" {...number("depth")} />
              <NumberField label="Breadth" hint="Candidates in each" {...number("breadth")} />
              <NumberField label="k" hint="Tournaments" {...number("k")} />
            </div>
          </section>
        )}
        <section className="stack">
          <h2>Rendering</h2>
          <QualityFields value={config.settings} onChange={(settings) => change({ settings })} />
          {canDraft && (
            <Switch
              label="Search on drafts, and render only the result in full"
              checked={config.draft !== null}
              onChange={(on) => change({ draft: on ? QUALITIES.draft : null })}
            />
          )}
        </section>
        <details open={showsMore}>
          <summary>More</summary>
          <MoreFields task={task} config={config} reads={reads} onChange={change} />
        </details>
      </div>
      <div className="stack run-form-footer">
        <ProblemList problems={problems} />
        {start.error && <Notice tone="danger">{start.error.message}</Notice>}
        {roles.length > 0 && (
          <div className="run-form-cost">
            <RunEstimate config={shown} />
            <NumberField label="Spending cap ($)" placeholder="No cap" {...number("maxCost")} />
          </div>
        )}
        <div className="row">
          <Switch label="Start paused" checked={paused} onChange={setPaused} />
          <span className="grow" />
          <Button variant="ghost" size="large" onClick={() => setConfig(defaults)}>
            Defaults
          </Button>
          <Button
            type="submit"
            variant="primary"
            size="large"
            icon={Play}
            busy={start.isPending}
            disabled={problems.length > 0}
          >
            Run
          </Button>
        </div>
      </div>
    </form>
  );
}

function lastConfig(task: string): RunConfig {
  try {
    return RunConfig.parse({ ...JSON.parse(localStorage.getItem(REMEMBERED) ?? "{}"), task });
  } catch {
    return RunConfig.parse({ task });
  }
}
