import { useStatus } from "../client/queries.ts";
import { plural } from "../kit/format.ts";
import { Card } from "../kit/page.tsx";
import { Row } from "./row.tsx";

const STATES = {
  starting: ["Starting", "accent"],
  busy: ["Busy", "accent"],
  idle: ["Idle", "neutral"],
} as const;

export function Workers() {
  const workers = useStatus().data?.workers ?? [];
  const description = (
    <>
      Headless Blenders that run scripts and render. <code>GYMBAL_WORKERS</code> sets how many.
    </>
  );
  return (
    <Card title="Workers" description={description} flush>
      {workers.length === 0 ? (
        <p className="settings-none">None is running. They start when they are needed.</p>
      ) : (
        <ul className="settings-rows" aria-label="Workers">
          {workers.map(({ pid, state, jobs, machine }) => (
            <Row
              key={`${machine?.host} ${pid}`}
              name={machine ? `${machine.host}, process ${pid}` : `Process ${pid}`}
              state={STATES[state]}
            >
              {plural(jobs, "job")} done
              {machine && ` · Blender ${machine.environment.blender} on ${machine.environment.device}`}
            </Row>
          ))}
        </ul>
      )}
    </Card>
  );
}
