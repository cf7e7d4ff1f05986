import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { useLocation } from "wouter";
import { isModel } from "../../bridge/protocol/agents.ts";
import type { RunPage } from "../../bridge/protocol/api.ts";
import { describeJudgeForecast, JudgeBench, type JudgeForecast } from "../../bridge/protocol/judge-bench.ts";
import type { SettingsByRole } from "../../bridge/protocol/model-settings.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { EditableList } from "../benchmarks/editable-list.tsx";
import { PlanFooter, SelectionField } from "../benchmarks/plan-form.tsx";
import { VerifierField } from "../benchmarks/system-fields.tsx";
import { send, url } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card, Page } from "../kit/page.tsx";
import { ModelSettingsFields } from "../setup/agent-settings.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { listProblems } from "../setup/problems.ts";
import { QualityFields } from "../setup/quality-fields.tsx";
import { RepeatsField } from "./models-card.tsx";
import { RunChoice } from "./run-choice.tsx";

const FORM = "new-judge-bench";

export default function NewBench() {
  const [, navigate] = useLocation();
  const stored = useApi<RunPage>("/api/runs").data?.runs.filter(({ ran }) => ran > 0) ?? [];
  const [verifiers, setVerifiers] = useKept([FORM, "verifiers"], ["pixel"]);
  const [repeats, setRepeats] = useKept<number | null>([FORM, "repeats"], 1);
  const [modelSettings, setModelSettings] = useKept<SettingsByRole>([FORM, "modelSettings"], undefined);
  const [selection, setSelection] = useKept([FORM, "selection"], "subset");
  const [pairs, setPairs] = useKept<number | null>([FORM, "pairs"], 100);
  const [seed, setSeed] = useKept<number | null>([FORM, "seed"], 0);
  const [settings, setSettings] = useKept([FORM, "settings"], QUALITIES.standard);
  const [chosen, setRuns] = useKept<string[]>([FORM, "runs"], []);
  const [maxCost, setMaxCost] = useKept<number | null>([FORM, "maxCost"], null);
  // A kept choice may name a run that has been deleted since.
  const runs = chosen.filter((id) => stored.some((run) => run.id === id));
  const bench = {
    verifiers,
    repeats,
    asking: { modelSettings },
    draw: { selection: selection.trim() || null, runs, pairs, seed, settings },
  };
  const forecast = useQuery({
    queryKey: ["judge-forecast", bench],
    queryFn: ({ signal }) => send<JudgeForecast>("POST", "/api/judging/bench/estimate", bench, signal),
    enabled: JudgeBench.safeParse(bench).success,
    placeholderData: keepPreviousData,
  });
  const start = useMutation({
    mutationFn: () => send<{ id: string }>("POST", "/api/judging/bench", { ...bench, maxCost }),
    onSuccess: ({ id }) => {
      navigate(url`/judging/${id}`);
      forgetKept([FORM]);
    },
    // Shown beside the button instead of in a toast.
    onError: () => {},
  });
  return (
    <Page title="Measure judges" parent={{ title: "Judging", href: "/judging" }} layout="narrow">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          start.mutate();
        }}
      >
        <Card title="Judges" description="People can judge the same pairs, once they are drawn.">
          <EditableList noun="verifier" items={verifiers} onChange={setVerifiers}>
            {(verifier, change) => <VerifierField value={verifier} onChange={change} />}
          </EditableList>
          <ModelSettingsFields
            roles={verifiers.some(isModel) ? ["verifier"] : []}
            value={modelSettings}
            onChange={setModelSettings}
          />
        </Card>
        <Card
          title="Pairs"
          description="Edits between each task's start and its goal, and beside them. No model draws them."
        >
          <div className="field-row">
            <SelectionField required={runs.length === 0} value={selection} onChange={setSelection} />
            <NumberField label="Pairs" value={pairs} onChange={setPairs} />
            <RepeatsField value={repeats} onChange={setRepeats} />
            <NumberField label="Seed" value={seed} onChange={setSeed} />
          </div>
          <QualityFields value={settings} onChange={setSettings} />
        </Card>
        {stored.length > 0 && (
          <RunChoice
            description="Their candidates give half of the pairs, or all if Tasks is empty."
            runs={stored}
            chosen={runs}
            onChange={setRuns}
          />
        )}
        <PlanFooter
          forecast={forecast.data && describeJudgeForecast(forecast.data)}
          problems={listProblems(JudgeBench, { ...bench, maxCost })}
          error={forecast.error ?? start.error}
          busy={start.isPending}
          maxCost={maxCost}
          onCap={setMaxCost}
        />
      </form>
    </Page>
  );
}
