import { useParams } from "wouter";
import { parentOfRuns } from "../client/links.ts";
import { useRun } from "../client/use-run.ts";
import { Page } from "../kit/page.tsx";
import { ErrorState, Loading } from "../kit/states.tsx";
import { Workbench } from "./workbench.tsx";

export default function RunPage() {
  const { id = "", node } = useParams();
  const live = useRun(id);
  if (live.run && !live.error)
    return <Workbench key={id} runId={id} latest={live.run} live={live} linked={node ?? null} />;
  return (
    <Page title="Run" parent={parentOfRuns()}>
      {live.error ? (
        <ErrorState title="This run could not be opened" error={live.error} />
      ) : (
        <Loading label={live.reconnecting ? "Waiting for Gymbal to answer…" : "Opening the run…"} />
      )}
    </Page>
  );
}
