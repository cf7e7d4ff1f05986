import { Plus } from "lucide-react";
import { useState } from "react";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { describeLead } from "../../bridge/protocol/scores.ts";
import { url } from "../client/http.ts";
import { MOST_RUNS, setupLink } from "../client/links.ts";
import { useApi } from "../client/queries.ts";
import { StatusBadge } from "../kit/badge.tsx";
import { Button, LinkButton } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Checkbox } from "../kit/form.tsx";
import { formatDate } from "../kit/format.ts";
import { describeSystem } from "../kit/names.ts";
import { Loaded } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";

interface RunPickerProps {
  /** A run of the task. */
  of: string;
  chosen: string[];
  onChange: (runs: string[]) => void;
}

/** It starts open where there is only one run, which has nothing beside it yet. */
export function RunPicker({ of, chosen, onChange }: RunPickerProps) {
  const [open, setOpen] = useState(chosen.length === 1);
  const runs = useApi<RunSummary[]>(open ? url`/api/runs/${of}/same-task` : null, { refetchInterval: 3000 });
  const task = runs.data?.[0]?.task.id;
  const close = () => setOpen(false);
  return (
    <>
      <Button icon={Plus} onClick={() => setOpen(true)}>
        Runs of this task
      </Button>
      {open && (
        <Dialog
          title="Runs of this task"
          description={
            runs.data?.length === 1 ? "This is its only run so far." : `Choose up to ${MOST_RUNS}.`
          }
          width={760}
          onClose={close}
          footer={
            <>
              {task && <LinkButton href={setupLink(task)}>Start another run</LinkButton>}
              <Button variant="primary" onClick={close}>
                Done
              </Button>
            </>
          }
        >
          <Loaded query={runs}>
            {(all) => (
              <Table label="Runs of this task">
                <thead>
                  <tr>
                    <th>System</th>
                    <th>Status</th>
                    <th className="numeric">PL</th>
                    <th>Started</th>
                  </tr>
                </thead>
                <tbody>
                  {all.map((run) => {
                    const checked = chosen.includes(run.id);
                    return (
                      <tr key={run.id}>
                        <td>
                          <Checkbox
                            label={describeSystem(run)}
                            checked={checked}
                            disabled={chosen.length === (checked ? 1 : MOST_RUNS)}
                            onChange={() =>
                              onChange(checked ? chosen.filter((id) => id !== run.id) : [...chosen, run.id])
                            }
                          />
                        </td>
                        <td>
                          <StatusBadge status={run.status} />
                        </td>
                        <td className="numeric">
                          {run.task.reference ? describeLead(run.selected) : formatMetric(run.selected.pl)}
                        </td>
                        <td className="muted">{formatDate(run.createdAt)}</td>
                      </tr>
                    );
                  })}
                </tbody>
              </Table>
            )}
          </Loaded>
        </Dialog>
      )}
    </>
  );
}
