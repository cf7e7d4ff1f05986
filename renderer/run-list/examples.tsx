import { useMutation } from "@tanstack/react-query";
import { useLocation } from "wouter";
import type { ExampleRun, RunPage } from "../../bridge/protocol/api.ts";
import { send, url } from "../client/http.ts";
import { runLink } from "../client/links.ts";
import { useApi } from "../client/queries.ts";
import { Badge } from "../kit/badge.tsx";
import "./examples.css";

/** Recorded runs to replay and debug with no key. */
export function Examples() {
  const [, navigate] = useLocation();
  const examples = useApi<ExampleRun[]>("/api/examples").data ?? [];
  const open = useMutation({
    mutationFn: (name: string) => send<{ id: string }>("POST", url`/api/examples/${name}`),
    onSuccess: ({ id }) => navigate(runLink(id)),
  });
  if (examples.length === 0) return null;
  return (
    <section className="examples" aria-label="Example runs">
      <div className="row">
        <h2>Replay an agent</h2>
        <Badge>Recorded, model-written</Badge>
        <span className="muted">No key is needed.</span>
      </div>
      <div className="examples-list">
        {examples.map(({ name, title, summary }) => (
          <button key={name} type="button" disabled={open.isPending} onClick={() => open.mutate(name)}>
            <img src={url`/api/examples/${name}/picture`} alt="Start, result and goal" />
            <span>
              <strong>{title}</strong>
              <span className="muted small">{summary}</span>
            </span>
          </button>
        ))}
      </div>
    </section>
  );
}

/** Until the user has made a run of their own. */
export function FirstStartExamples() {
  const runs = useApi<RunPage>("/api/runs?limit=4").data?.runs;
  return runs?.every(({ tags }) => tags.example) && <Examples />;
}
