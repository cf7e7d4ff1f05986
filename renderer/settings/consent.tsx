import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { type ConsentState, describeConsent } from "../../bridge/protocol/consent.ts";
import { send } from "../client/http.ts";
import { refresh, useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Confirm } from "../kit/dialog.tsx";
import { Card } from "../kit/page.tsx";
import { Loaded } from "../kit/states.tsx";

function useSetConsent() {
  return useMutation({
    mutationFn: (given: boolean) => send("PUT", "/api/consent", { given }),
    onSuccess() {
      void refresh("/api/doctor");
      return refresh("/api/consent");
    },
  });
}

/** Stores the consent before it answers true. */
export function ConsentDialog({ onAnswer }: { onAnswer: (given: boolean) => void }) {
  const consent = useSetConsent();
  return (
    <Confirm
      title="Run agents' scripts without a sandbox?"
      description="Where this computer has no sandbox, a script that a model wrote can read and change your files, and use the network. Gymbal's guard stops accidents, but not a script that tries. You can withdraw this in Settings."
      action="Allow"
      busy={consent.isPending}
      onConfirm={() => consent.mutate(true, { onSuccess: () => onAnswer(true) })}
      onClose={() => onAnswer(false)}
    />
  );
}

export function ConsentCard() {
  const state = useApi<ConsentState>("/api/consent");
  const consent = useSetConsent();
  const [isAsking, setAsking] = useState(false);
  return (
    <Card title="Without a sandbox" description="Applies only where the Sandbox check above finds none.">
      <Loaded query={state}>
        {(found) => (
          <div className="row">
            <p className="grow">{describeConsent(found)}</p>
            {found.givenAt !== null && (
              <Button busy={consent.isPending} onClick={() => consent.mutate(false)}>
                Withdraw
              </Button>
            )}
            {found.givenAt === null && found.variable === null && (
              <Button onClick={() => setAsking(true)}>Allow…</Button>
            )}
          </div>
        )}
      </Loaded>
      {isAsking && <ConsentDialog onAnswer={() => setAsking(false)} />}
    </Card>
  );
}
