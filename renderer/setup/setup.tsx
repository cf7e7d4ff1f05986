import { Hand } from "lucide-react";
import { Redirect, useSearchParams } from "wouter";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { FAMILY_TITLES } from "../../bridge/protocol/task.ts";
import { url } from "../client/http.ts";
import { useApi, useTaskDetail, useTasks } from "../client/queries.ts";
import { Badge } from "../kit/badge.tsx";
import { LinkButton } from "../kit/button.tsx";
import { SUITE_TITLES, taskName } from "../kit/names.ts";
import { Page } from "../kit/page.tsx";
import { ErrorState, Loading } from "../kit/states.tsx";
import { RunForm } from "./run-form.tsx";
import { TaskPreview } from "./task-preview.tsx";
import "./setup.css";

/** `/tasks/run?task=ID`, with `&like=RUN` to begin from that run's settings. */
export default function Setup() {
  const [parameters] = useSearchParams();
  const id = parameters.get("task");
  const like = parameters.get("like");
  const detail = useTaskDetail(id);
  const earlier = useApi<RunSummary>(like && url`/api/runs/${like}`);
  // The list knows the task at once, so a run can start before the pictures are rendered.
  const listed = useTasks().data?.find((task) => task.id === id);
  const task = detail.data?.task ?? listed;
  if (!id) return <Redirect to="/tasks" replace />;

  const preview = detail.error ? (
    <ErrorState title="This task could not be opened" error={detail.error} onRetry={() => detail.refetch()} />
  ) : (
    task && <TaskPreview task={task} detail={detail.data} />
  );
  return (
    <Page
      title={task ? taskName(task) : id}
      parent={{ title: "Tasks", href: "/tasks" }}
      layout="fill"
      detail={
        task && (
          <>
            <Badge>{FAMILY_TITLES[task.family]}</Badge>
            <Badge>{SUITE_TITLES[task.suite]}</Badge>
            {task.difficulty && <Badge>{task.difficulty}</Badge>}
          </>
        )
      }
      actions={
        task && (
          <LinkButton icon={Hand} href={url`/practice?task=${task.id}`}>
            Try it yourself
          </LinkButton>
        )
      }
    >
      {task && !earlier.isLoading ? (
        <div className="setup">
          {preview}
          <RunForm key={task.id} task={task} like={earlier.data?.config} />
        </div>
      ) : (
        (preview ?? <Loading label="Opening the task…" />)
      )}
    </Page>
  );
}
