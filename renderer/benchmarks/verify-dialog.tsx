import { useQuery } from "@tanstack/react-query";
import { describeVerification, notesOn, type Verification } from "../../bridge/protocol/verification.ts";
import { send } from "../client/http.ts";
import { Badge } from "../kit/badge.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { taskName } from "../kit/names.ts";
import { Loaded, Notice } from "../kit/states.tsx";

/** Verifies a run or a benchmark for as long as it is open. */
export function VerifyDialog({ source, onClose }: { source: string; onClose: () => void }) {
  const query = useQuery({
    queryKey: ["verify", source],
    queryFn: ({ signal }) => send<Verification>("POST", "/api/verify", { source }, signal),
    gcTime: 0,
    staleTime: Number.POSITIVE_INFINITY,
  });
  return (
    <Dialog
      title="Verify the scores"
      description="The goal, the start and the selected script are rendered again, with no cache."
      width={640}
      onClose={onClose}
    >
      <Loaded query={query} label="Rendering again…">
        {(verification) => (
          <>
            <Notice tone={verification.holds ? "success" : "danger"}>
              {describeVerification(verification)}
            </Notice>
            {verification.results
              .toSorted((a, b) => Number(a.holds) - Number(b.holds))
              .map((result) => (
                <div key={result.run ?? `${result.task} ${result.system}`}>
                  <p className="row">
                    <Badge tone={result.holds ? "success" : "danger"}>
                      {result.holds ? "Holds" : "Differs"}
                    </Badge>
                    {taskName({ id: result.task })}, by {result.system}
                  </p>
                  {notesOn(result).map((note) => (
                    <p key={note} className="muted small">
                      {note}
                    </p>
                  ))}
                </div>
              ))}
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
