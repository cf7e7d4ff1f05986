import { Database, FolderOpen, InfinityIcon, Plus, SearchX } from "lucide-react";
import { useState } from "react";
import { useSearchParams } from "wouter";
import { FAMILY_TITLES, Family, type TaskInfo } from "../../bridge/protocol/task.ts";
import { useStatus, useTasks } from "../client/queries.ts";
import { Button, LinkButton } from "../kit/button.tsx";
import { plural } from "../kit/format.ts";
import { Page } from "../kit/page.tsx";
import { Empty, Loaded, Notice } from "../kit/states.tsx";
import { useSize } from "../kit/use-size.ts";
import { DatasetDialog } from "../run/dataset-dialog.tsx";
import { FirstStartExamples } from "../run-list/examples.tsx";
import { EndlessDialog } from "./endless-dialog.tsx";
import { FilterBar, matchesFilters } from "./filter-bar.tsx";
import { FolderDialog } from "./folder-dialog.tsx";
import { TaskCard } from "./task-card.tsx";
import "./gallery.css";

const CARD_WIDTH = 250;

export default function Gallery() {
  const tasks = useTasks();
  const [dialog, setDialog] = useState<"endless" | "solutions" | "folder" | null>(null);
  const actions = (
    <>
      <Button icon={InfinityIcon} onClick={() => setDialog("endless")}>
        Endless tasks
      </Button>
      <Button icon={Database} onClick={() => setDialog("solutions")}>
        Export solutions
      </Button>
      <Button icon={FolderOpen} onClick={() => setDialog("folder")}>
        Open a folder
      </Button>
      <LinkButton icon={Plus} href="/tasks/add">
        Add tasks
      </LinkButton>
    </>
  );
  return (
    <Page title="Tasks" detail="Pick a start scene to turn into its goal" actions={actions} layout="fill">
      <Loaded query={tasks}>{(all) => <TaskGroups tasks={all} />}</Loaded>
      {dialog === "endless" && <EndlessDialog onClose={() => setDialog(null)} />}
      {dialog === "solutions" && <DatasetDialog onClose={() => setDialog(null)} />}
      {dialog === "folder" && <FolderDialog onClose={() => setDialog(null)} />}
    </Page>
  );
}

function TaskGroups({ tasks }: { tasks: TaskInfo[] }) {
  const [filters, setFilters] = useSearchParams();
  const [measure, { width }] = useSize();
  const columns = Math.max(1, Math.floor(width / CARD_WIDTH));
  const found = tasks.filter((task) => matchesFilters(task, filters));
  const overview = filters.size === 0;
  return (
    <>
      <FilterBar tasks={tasks} found={found.length} />
      <div className="task-groups" ref={measure} key={filters.get("family")}>
        <SetupNotice />
        {overview && <FirstStartExamples />}
        {found.length === 0 && (
          <Empty
            icon={SearchX}
            title="No task matches"
            action={<Button onClick={() => setFilters({})}>Clear the filters</Button>}
          />
        )}
        {width > 0 &&
          Family.options.map((family) => {
            const members = found.filter((task) => task.family === family);
            if (members.length === 0) return null;
            return (
              <section key={family}>
                <div className="row task-group-header">
                  <h2>{FAMILY_TITLES[family]}</h2>
                  <span className="muted grow">{plural(members.length, "task")}</span>
                  {overview && members.length > columns && (
                    <Button variant="ghost" size="small" onClick={() => setFilters({ family })}>
                      Show all {members.length}
                    </Button>
                  )}
                </div>
                <div
                  className="task-group"
                  style={{ gridTemplateColumns: `repeat(${columns}, minmax(0, 1fr))` }}
                >
                  {(overview ? sample(members, columns) : members).map((task) => (
                    <TaskCard key={task.id} task={task} />
                  ))}
                </div>
              </section>
            );
          })}
      </div>
    </>
  );
}

/** As many different scenes as fit. */
function sample(tasks: TaskInfo[], count: number): TaskInfo[] {
  const firsts = tasks.filter((task) => tasks.find(({ title }) => title === task.title) === task);
  return [...new Set([...firsts, ...tasks])].slice(0, count);
}

function SetupNotice() {
  const { data: status } = useStatus();
  if (!status?.progress || status.environment) return null;
  return <Notice tone="accent">A run can begin once Blender is ready. {status.progress.message}</Notice>;
}
