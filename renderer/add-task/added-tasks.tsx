import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import type { TaskInfo } from "../../bridge/protocol/task.ts";
import { send, url } from "../client/http.ts";
import { setupLink } from "../client/links.ts";
import { refresh, useTasks } from "../client/queries.ts";
import { IconButton } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { plural } from "../kit/format.ts";
import { Card } from "../kit/page.tsx";

const DATA_SETS = {
  official: "BlenderGym's official tasks",
  blenderbench: "BlenderBench",
  "3dcodebench": "3DCodeBench",
};

interface Row {
  /** An id, or what all of a suite's ids begin with. */
  name: string;
  title: string;
  detail: string;
  href: string;
}

export function AddedTasks() {
  const rows = toRows(useTasks().data ?? []);
  const [doomed, setDoomed] = useState<Row | null>(null);
  const removing = useMutation({
    mutationFn: ({ name }: Row) => send("DELETE", url`/api/tasks?task=${name}`),
    onSuccess: () => refresh("/api/tasks"),
    onSettled: () => setDoomed(null),
  });
  if (rows.length === 0) return null;
  return (
    <Card title="Added so far">
      {rows.map((row) => (
        <div className="row" key={row.name}>
          <Link href={row.href} className="truncate">
            {row.title}
          </Link>
          <span className="grow muted small truncate">{row.detail}</span>
          <IconButton icon={Trash2} label={`Remove ${row.title}`} onClick={() => setDoomed(row)} />
        </div>
      ))}
      {doomed && (
        <Confirm
          title={`Remove ${doomed.title}?`}
          description="Gymbal's copy is deleted. Your own files and past runs stay."
          action="Remove"
          busy={removing.isPending}
          onConfirm={() => removing.mutate(doomed)}
          onClose={() => setDoomed(null)}
        />
      )}
    </Card>
  );
}

function toRows(tasks: TaskInfo[]): Row[] {
  const dataSets = Object.entries(DATA_SETS).flatMap(([name, title]) => {
    const { length } = tasks.filter(({ suite }) => suite === name);
    return length > 0 ? { name, title, detail: plural(length, "task"), href: url`/tasks?suite=${name}` } : [];
  });
  const own = tasks.filter(({ suite }) => suite === "user");
  return [...dataSets, ...own.map(({ id, title }) => ({ name: id, title, detail: id, href: setupLink(id) }))];
}
