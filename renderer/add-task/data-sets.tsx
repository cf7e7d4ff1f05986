import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useRef } from "react";
import type { DataSet, FilePath, ImportReport } from "../../bridge/protocol/add-task.ts";
import { send } from "../client/http.ts";
import { refresh } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { plural } from "../kit/format.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { PathField } from "./path-field.tsx";
import { Warnings } from "./warnings.tsx";
import { WorkProgress } from "./work-progress.tsx";

export function DataSets() {
  const stop = useRef(new AbortController());
  const adding = useMutation({
    mutationFn: (source: FilePath | DataSet) => {
      stop.current = new AbortController();
      const [route, body] = typeof source === "string" ? [`download?set=${source}`, {}] : ["import", source];
      return send<ImportReport>("POST", `/api/tasks/${route}`, body, stop.current.signal);
    },
    onError: () => {},
    onSuccess: () => refresh("/api/tasks"),
  });
  const stopButton = (
    <Button size="small" onClick={() => stop.current.abort()}>
      Stop
    </Button>
  );
  return (
    <Card
      title="Data sets"
      description="BlenderGym's official tasks, BlenderBench, 3DCodeBench, or any folders in their layout."
    >
      <div className="row">
        <p className="grow">
          BlenderGym's official tasks, from Hugging Face. A stopped download goes on where it was.
        </p>
        <Button icon={Download} disabled={adding.isPending} onClick={() => adding.mutate("official")}>
          Download
        </Button>
      </div>
      <div className="row">
        <p className="grow">
          3DCodeBench's objects to build, from Hugging Face. They were written for Blender 5.0.
        </p>
        <Button
          icon={Download}
          aria-label="Download 3DCodeBench"
          disabled={adding.isPending}
          onClick={() => adding.mutate("3dcodebench")}
        >
          Download
        </Button>
      </div>
      <PathField
        label="A zip or folder"
        placeholder="/data/bench_data.zip"
        accept=".zip"
        action="Import"
        disabled={adding.isPending}
        onChoose={adding.mutate}
      />
      {adding.isPending && <WorkProgress label="Adding tasks" action={stopButton} />}
      {adding.error && !stop.current.signal.aborted && <Notice tone="danger">{adding.error.message}</Notice>}
      {adding.data && <Outcome {...adding.data} />}
    </Card>
  );
}

function Outcome({ imported, replaced, skipped, goalIsStart, warnings }: ImportReport) {
  return (
    <>
      <Notice tone="success">
        Imported {plural(imported.length, "task")}
        {replaced.length > 0 && `, of which ${replaced.length} replaced earlier copies`}.
      </Notice>
      <Warnings warnings={warnings} />
      {goalIsStart && (
        <Notice tone="warning">
          Nothing is to be done in {goalIsStart.join(", ")}: the goal equals the start.
        </Notice>
      )}
      {skipped.length > 0 && (
        <Notice tone="warning">
          Skipped {plural(skipped.length, "item")}:
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long list must scroll by keyboard */}
          <ul className="add-tasks-list" tabIndex={0}>
            {skipped.map(({ path, reason }) => (
              <li key={path}>
                <strong>{path}</strong>: {reason}
              </li>
            ))}
          </ul>
        </Notice>
      )}
    </>
  );
}
