import { Network, Play } from "lucide-react";
import { useSearchParams } from "wouter";
import { TaskSide } from "../../bridge/protocol/api.ts";
import { METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { Assignment } from "../../bridge/protocol/participant.ts";
import { columnsFor, describeDirections } from "../../bridge/protocol/scores.ts";
import { FAMILY_TITLES } from "../../bridge/protocol/task.ts";
import { runLink } from "../client/links.ts";
import { CopyButton } from "../debug/copy-button.tsx";
import { Badge } from "../kit/badge.tsx";
import { Button, LinkButton } from "../kit/button.tsx";
import { plural } from "../kit/format.ts";
import { MetricChange } from "../kit/metric.tsx";
import { Card, Page } from "../kit/page.tsx";
import { Progress } from "../kit/progress.tsx";
import { Loading, Notice } from "../kit/states.tsx";
import { TaskPicture } from "../setup/task-picture.tsx";

interface LobbyProps {
  assignment: Assignment;
  starting: boolean;
  onStart(place: number): void;
}

/** Before, between and after the tasks. */
export function Lobby({ assignment: { study, minutes, tasks }, starting, onStart }: LobbyProps) {
  const open = tasks.findIndex(({ status }) => status === "open");
  const index = open >= 0 ? open : tasks.findIndex(({ status }) => status === "waiting");
  const next = tasks[index];
  const practised = useSearchParams()[0].get("task");
  const submitted = tasks.filter(({ status }) => status === "submitted");
  return (
    <Page
      title={study?.name ?? "Practice"}
      parent={study ? undefined : { title: "Tasks", href: "/tasks" }}
      detail={study && <Badge>You are {study.pseudonym}</Badge>}
      layout="narrow"
    >
      {submitted.at(-1)?.endedBy === "clock" && (
        <Notice>Time ran out, and your work was submitted as it stood.</Notice>
      )}
      {tasks.map(
        ({ disqualified }, index) =>
          disqualified && (
            // biome-ignore lint/suspicious/noArrayIndexKey: a task goes by its place
            <Notice key={index} tone="warning">
              {study ? `Task ${index + 1}` : "Your work"} counts as no better than the start. {disqualified}
            </Notice>
          ),
      )}
      {next && (
        <Card
          title={
            study
              ? `Task ${index + 1} of ${tasks.length}: ${FAMILY_TITLES[next.family]}`
              : FAMILY_TITLES[next.family]
          }
        >
          <ul className="lobby-steps">
            <li>
              You get pictures of a goal, and a scene that differs from it. Make the scene match the goal.
            </li>
            <li>
              Use the sliders and colours, or click an object in the 3D view and drag its handles. You need no
              Python.
            </li>
            <li>
              You have {plural(minutes, "minute")} for a task. The clock does not stop once it has started.
            </li>
            <li>Your work is saved as you go, and is submitted when time ends.</li>
          </ul>
          <div className="row">
            <Button
              variant="primary"
              size="large"
              icon={Play}
              busy={starting}
              onClick={() => onStart(index + 1)}
            >
              {open >= 0 ? "Continue" : "Start"}
            </Button>
            <span className="muted" role="status">
              {open >= 0
                ? "The clock is running."
                : starting && "Preparing the scene. The clock has not started."}
            </span>
          </div>
          {starting && <Preparing task={study ? null : practised} />}
        </Card>
      )}
      {next && <BlenderLink inUse={next.savedInBlender !== null} />}
      {study && !next && (
        <Notice tone="success">You have finished every task. Thank you. You may close this page.</Notice>
      )}
      {study && (
        <div className="stack">
          <Progress label="Tasks submitted" value={submitted.length / tasks.length} />
          <p className="muted small">
            {submitted.length} of {plural(tasks.length, "task")} submitted.
            {next && " Rest between tasks for as long as you like."}
          </p>
        </div>
      )}
      {!study && !next && <Result result={tasks[0]?.result ?? null} />}
    </Page>
  );
}

/** A study names no task to its participants, and shows no goal before the clock starts. */
function Preparing({ task }: { task: string | null }) {
  return (
    <>
      <Progress label="Opening the task" />
      {task && (
        <div className="lobby-pictures">
          {TaskSide.options.map((side) => (
            <figure key={side}>
              <figcaption className="muted small">{side === "start" ? "Start" : "Goal"}</figcaption>
              <TaskPicture task={task} side={side} alt={`The ${side}`} />
            </figure>
          ))}
        </div>
      )}
    </>
  );
}

function BlenderLink({ inUse }: { inUse: boolean }) {
  const link = location.origin + location.pathname;
  return (
    <Card title={inUse ? "You are working in Blender" : "To work in Blender instead"}>
      <p>Copy this link. In Blender, press N, open the Gymbal tab, and press Paste Task Link.</p>
      <div className="row">
        <code className="truncate">{link}</code>
        <CopyButton label="Copy the link" text={link} />
      </div>
    </Card>
  );
}

function Result({ result }: { result: Assignment["tasks"][number]["result"] }) {
  if (!result) return <Loading label="Scoring your work…" />;
  if (result.error)
    return <Notice tone="danger">Your work is saved, but could not be scored. {result.error}</Notice>;
  if (!result.run) return <Notice>This attempt's run has been deleted, and its scores with it.</Notice>;
  const columns = columnsFor([result.start ?? undefined]);
  return (
    <Card
      title="Your result"
      description={`Scores over all views, and their change from the start. ${describeDirections(columns)}`}
    >
      <dl className="lobby-result">
        {columns.map((name) => (
          <div key={name}>
            <dt className="muted small">{METRIC_TITLES[name]}</dt>
            <dd>
              <MetricChange metric={name} from={result.start} to={result.submitted} />
            </dd>
          </div>
        ))}
      </dl>
      <div className="row">
        <LinkButton variant="primary" icon={Network} href={runLink(result.run)}>
          Replay the attempt
        </LinkButton>
        <LinkButton href="/tasks">Choose another task</LinkButton>
      </div>
    </Card>
  );
}
