import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { type ReactNode, useId } from "react";
import { useLocation } from "wouter";
import {
  describeForecast,
  type Forecast,
  Plan,
  type PlanInput,
  StartBenchmark,
  type SystemSpec,
} from "../../bridge/protocol/benchmark.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { FAMILIES } from "../../bridge/protocol/task.ts";
import { send } from "../client/http.ts";
import { useAgents } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Field, Input } from "../kit/form.tsx";
import { forgetKept, useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { shownSettings } from "../setup/agent-settings.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { ProblemList } from "../setup/problem-list.tsx";
import { listProblems } from "../setup/problems.ts";
import { QualityFields } from "../setup/quality-fields.tsx";
import "./benchmarks.css";

const SELECTIONS = [
  "test",
  "subset",
  "all",
  ...FAMILIES,
  "official:test",
  "official:subset",
  "official",
  "heldout/1-3",
  "heldout/1-30",
];

/** Whatever is no number is left for the schema to refuse. */
export function numbersIn(typed: string): number[] {
  return typed
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(Number);
}

interface PlanFormProps extends Pick<PlanInput, "experiment"> {
  systems: SystemSpec[];
  /** What the key of each kept field of this form begins with. */
  form: string;
  /** The fields that set `systems` and `experiment`. */
  children: ReactNode;
}

/** What every benchmark and experiment needs: tasks, seeds, quality, an estimate and a cap. */
export function PlanForm({ form, systems, experiment, children }: PlanFormProps) {
  const [, navigate] = useLocation();
  const [selection, setSelection] = useKept([form, "selection"], "test");
  const [seeds, setSeeds] = useKept([form, "seeds"], "0");
  const [settings, setSettings] = useKept([form, "settings"], QUALITIES.standard);
  const [maxCost, setMaxCost] = useKept<number | null>([form, "maxCost"], null);
  const generators = useAgents().data?.generators ?? [];
  const shown = systems.map((system) => ({ ...system, modelSettings: shownSettings(generators, system) }));
  const plan: PlanInput = { selection, systems: shown, seeds: numbersIn(seeds), settings, experiment };
  const problems = listProblems(StartBenchmark, { plan, maxCost });
  const forecast = useQuery({
    queryKey: ["forecast", plan],
    queryFn: ({ signal }) => send<Forecast>("POST", "/api/benchmarks/estimate", plan, signal),
    enabled: Plan.safeParse(plan).success,
    placeholderData: keepPreviousData,
  });
  const start = useMutation({
    mutationFn: () => send<{ id: string }>("POST", "/api/benchmarks", { plan, maxCost }),
    onSuccess: ({ id }) => {
      navigate(`/${experiment ? "experiments" : "benchmarks"}/${id}`);
      forgetKept([form]);
    },
    // Shown beside the button instead of in a toast.
    onError: () => {},
  });
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        start.mutate();
      }}
    >
      {children}
      <Card title="Tasks and rendering">
        <div className="field-row">
          <SelectionField required value={selection} onChange={setSelection} />
          <Field label="Seeds" hint="A run for each, such as 0, 1, 2">
            <Input required value={seeds} onChange={({ target }) => setSeeds(target.value)} />
          </Field>
        </div>
        <QualityFields value={settings} onChange={setSettings} />
      </Card>
      <PlanFooter
        forecast={forecast.data && describeForecast(forecast.data)}
        problems={problems}
        error={forecast.error ?? start.error}
        busy={start.isPending}
        maxCost={maxCost}
        onCap={setMaxCost}
      />
    </form>
  );
}

export function SelectionField({
  value,
  onChange,
  required,
}: {
  value: string;
  onChange: (selection: string) => void;
  required: boolean;
}) {
  const suggestions = useId();
  return (
    <>
      <Field label="Tasks" hint="test, subset, all, families or ids, with commas between">
        <Input
          required={required}
          list={suggestions}
          value={value}
          onChange={({ target }) => onChange(target.value)}
        />
      </Field>
      <datalist id={suggestions}>
        {SELECTIONS.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </>
  );
}

interface PlanFooterProps {
  /** Nothing can start without one. */
  forecast: string | undefined;
  problems: ReturnType<typeof listProblems>;
  error: Error | null;
  busy: boolean;
  maxCost: number | null;
  onCap: (maxCost: number | null) => void;
}

export function PlanFooter({ forecast, problems, error, busy, maxCost, onCap }: PlanFooterProps) {
  return (
    <Card>
      <ProblemList problems={problems} />
      {error && <Notice tone="danger">{error.message}</Notice>}
      <div className="plan-footer">
        <p className="grow" role="status">
          {problems.length === 0 && forecast}
        </p>
        <NumberField label="Spending cap ($)" placeholder="No cap" value={maxCost} onChange={onCap} />
        <Button
          type="submit"
          variant="primary"
          icon={Play}
          busy={busy}
          disabled={problems.length > 0 || !forecast}
        >
          Start
        </Button>
      </div>
    </Card>
  );
}
