import { useMutation } from "@tanstack/react-query";
import { Play, Square, Trash2 } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { Link, useLocation, useParams } from "wouter";
import {
  type Benchmark,
  describeForecast,
  describeProgress,
  Limits,
} from "../../bridge/protocol/benchmark.ts";
import type { Entry } from "../../bridge/protocol/leaderboard.ts";
import { send, url } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { refresh, useApi } from "../client/queries.ts";
import { StatusBadge } from "../kit/badge.tsx";
import { Button, IconButton } from "../kit/button.tsx";
import { Confirm, Dialog } from "../kit/dialog.tsx";
import { Card, Page } from "../kit/page.tsx";
import { Progress } from "../kit/progress.tsx";
import { Loaded, Notice } from "../kit/states.tsx";
import { NumberField } from "../setup/number-field.tsx";
import { problemsOf } from "../setup/problems.ts";
import { titleOf } from "./benchmark-list.tsx";
import { EntryTable } from "./entry-table.tsx";

interface ProgressPageProps {
  parent: { title: string; href: string };
  /** The result so far. */
  children: (benchmark: Benchmark) => ReactNode;
}

/** The page of one benchmark or experiment: its progress and controls, around its result. */
export function ProgressPage({ parent, children }: ProgressPageProps) {
  const { id = "" } = useParams();
  const path = url`/api/benchmarks/${id}`;
  const query = useApi<Benchmark>(path, { refetchInterval: 1000 });
  const { data } = query;
  const { done, failed } = data ?? {};
  const failures = useApi<Entry[]>(failed ? `${path}/failures` : null).data ?? [];
  useEffect(() => {
    if (done === undefined || failed === undefined) return;
    void refresh("/api/leaderboard");
    void refresh(`${path}/`);
  }, [path, done, failed]);
  return (
    <Page
      title={data ? titleOf(data.plan) : id}
      parent={parent}
      detail={
        data && (
          <>
            <StatusBadge status={data.status} /> {describeProgress(data)}
          </>
        )
      }
      actions={data && <Controls benchmark={data} path={path} home={parent.href} />}
    >
      <Loaded query={query}>
        {(benchmark) => (
          <>
            {benchmark.message && (
              <Notice tone={benchmark.status === "failed" ? "danger" : "warning"}>{benchmark.message}</Notice>
            )}
            {benchmark.status === "running" && <Working benchmark={benchmark} />}
            {children(benchmark)}
            {failures.length > 0 && (
              <Card title="Failed runs" description="Resuming tries them again." flush>
                <EntryTable entries={failures} choice="selected" />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Working({ benchmark: { done, forecast, active } }: { benchmark: Benchmark }) {
  return (
    <Card>
      <Progress label="Runs that have ended" value={done / forecast.runs} />
      <p className="muted">{describeForecast(forecast)}</p>
      {active.map(({ run, task, system }) => (
        <p key={run} className="row">
          <Link href={runLink(run)}>Watch {task}</Link>
          <span className="muted">{system}</span>
        </p>
      ))}
    </Card>
  );
}

function Controls({ benchmark, path, home }: { benchmark: Benchmark; path: string; home: string }) {
  const [, navigate] = useLocation();
  const [asking, setAsking] = useState<"delete" | "resume" | null>(null);
  const [maxCost, setMaxCost] = useState(benchmark.maxCost);
  const problem = problemsOf(Limits, { maxCost }).maxCost;
  const close = () => setAsking(null);
  const control = useMutation({
    mutationFn: (action: "stop" | "resume") => send("POST", `${path}/${action}`, { maxCost }),
    onSuccess: () => refresh(path).then(close),
  });
  const remove = useMutation({ mutationFn: () => send("DELETE", path), onSuccess: () => navigate(home) });
  if (benchmark.status === "running") {
    return (
      <Button icon={Square} busy={control.isPending} onClick={() => control.mutate("stop")}>
        Stop
      </Button>
    );
  }
  const { generation, verification } = benchmark.forecast.queries;
  return (
    <>
      <IconButton icon={Trash2} label="Delete" onClick={() => setAsking("delete")} />
      {(benchmark.status !== "finished" || benchmark.failed > 0) && (
        <Button
          variant="primary"
          icon={Play}
          busy={control.isPending}
          onClick={() => (generation + verification > 0 ? setAsking("resume") : control.mutate("resume"))}
        >
          Resume
        </Button>
      )}
      {asking === "resume" && (
        <Dialog
          title="Resume"
          description={`${describeProgress(benchmark)}. No stored query is asked again.`}
          onClose={close}
          onSubmit={() => control.mutate("resume")}
          footer={
            <Button type="submit" variant="primary" busy={control.isPending} disabled={problem !== undefined}>
              Resume
            </Button>
          }
        >
          <NumberField
            label="Spending cap"
            hint="US dollars in all"
            placeholder="No cap"
            value={maxCost}
            error={problem}
            onChange={setMaxCost}
          />
        </Dialog>
      )}
      {asking === "delete" && (
        <Confirm
          title="Delete it, with its runs?"
          description="This cannot be undone."
          action="Delete"
          busy={remove.isPending}
          onConfirm={() => remove.mutate()}
          onClose={close}
        />
      )}
    </>
  );
}
