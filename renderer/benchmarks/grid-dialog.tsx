import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { Board, Entry } from "../../bridge/protocol/leaderboard.ts";
import { download } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Checkbox } from "../kit/form.tsx";
import { taskName } from "../kit/names.ts";
import "./grid-dialog.css";

/** How many tasks and systems are ticked at first. */
const FIRST = 5;

interface GridDialogProps {
  benchmark: string;
  board: Board;
  query: string;
  onClose: () => void;
}

export function GridDialog({ benchmark, board, query, onClose }: GridDialogProps) {
  const [start, ...rows] = board.rows;
  const starts = useApi<Entry[]>(`/api/leaderboard/entries?${query}&row=${start?.id}`).data ?? [];
  const all = {
    tasks: [...new Set(starts.map(({ task }) => task.id))],
    systems: [...new Set(rows.map(({ system }) => system))],
  };
  const [ticked, setTicked] = useState<Partial<typeof all>>({});
  const chosen = { tasks: all.tasks.slice(0, FIRST), systems: all.systems.slice(0, FIRST), ...ticked };
  const save = useMutation({
    mutationFn: (format: string) =>
      download("/api/results/grid", `grid.${format}`, { benchmark, board: board.id, format, ...chosen }),
  });
  const list = (kind: keyof typeof all, title: string) => (
    <fieldset className="grid-choice" data-kind={kind}>
      <legend>{title}</legend>
      {all[kind].map((name) => (
        <Checkbox
          key={name}
          label={kind === "tasks" ? taskName({ id: name }) : name}
          checked={chosen[kind].includes(name)}
          onChange={(isOn) => {
            const others = chosen[kind].filter((other) => other !== name);
            setTicked({ ...ticked, [kind]: isOn ? [...others, name] : others });
          }}
        />
      ))}
    </fieldset>
  );
  return (
    <Dialog
      title="Grid of pictures"
      description="A row for each task, with its start, each system's result and its goal, in the order that you tick them."
      width={620}
      onClose={onClose}
      footer={["svg", "png"].map((format) => (
        <Button
          key={format}
          variant={format === "png" ? "primary" : "default"}
          busy={save.isPending && save.variables === format}
          disabled={chosen.tasks.length * chosen.systems.length === 0}
          onClick={() => save.mutate(format)}
        >
          Save {format.toUpperCase()}
        </Button>
      ))}
    >
      {list("systems", "Systems")}
      {list("tasks", "Tasks")}
    </Dialog>
  );
}
