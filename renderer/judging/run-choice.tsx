import { useState } from "react";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { Checkbox, Input } from "../kit/form.tsx";
import { formatDate } from "../kit/format.ts";
import { taskName } from "../kit/names.ts";
import { Card } from "../kit/page.tsx";
import { Table } from "../kit/table.tsx";
import { Words } from "../kit/words.tsx";
import "./judging.css";

const MOST_SHOWN = 200;

export function RunChoice({
  description,
  runs,
  chosen,
  onChange,
}: {
  description: string;
  runs: RunSummary[];
  chosen: string[];
  onChange: (runs: string[]) => void;
}) {
  const [filter, setFilter] = useState("");
  const words = filter.toLowerCase().split(/\s+/);
  const shown = runs.filter(({ id, task, config }) =>
    words.every((word) =>
      `${id} ${task.id} ${config.generator} ${config.verifier}`.toLowerCase().includes(word),
    ),
  );
  const search = (
    <Input
      className="judging-filter"
      type="search"
      aria-label="Filter runs"
      placeholder="Filter"
      value={filter}
      onChange={({ target }) => setFilter(target.value)}
    />
  );
  const more = shown.length > MOST_SHOWN ? ` The newest ${MOST_SHOWN} are listed: filter for others.` : "";
  return (
    <Card title="Runs" description={description + more} actions={search} flush>
      <div className="judging-runs">
        <Table label="Runs">
          <thead>
            <tr>
              <th>Task</th>
              <th>Generator</th>
              <th>Verifier</th>
              <th>Started</th>
            </tr>
          </thead>
          <tbody>
            {shown.slice(0, MOST_SHOWN).map(({ id, task, config, createdAt }) => (
              <tr key={id}>
                <td>
                  <Checkbox
                    label={taskName(task)}
                    checked={chosen.includes(id)}
                    onChange={(on) => onChange(on ? [...chosen, id] : chosen.filter((other) => other !== id))}
                  />
                </td>
                <td>
                  <Words>{config.generator}</Words>
                </td>
                <td>
                  <Words>{config.verifier}</Words>
                </td>
                <td className="muted nowrap">{formatDate(createdAt)}</td>
              </tr>
            ))}
          </tbody>
        </Table>
      </div>
    </Card>
  );
}
