import { useMutation } from "@tanstack/react-query";
import { useCallback, useState } from "react";
import { type Control, type LimitOffer, Steering } from "../../../bridge/protocol/control.ts";
import { send, url } from "../../client/http.ts";
import { LimitDialog } from "./limit-dialog.tsx";

interface Request {
  control: Control;
  onDone?: () => void;
}

/** Sends a run's controls. `dialog` asks to raise a limit that has refused one, and then sends it again. */
export function useSteering(runId: string) {
  const [refused, setRefused] = useState<(Request & { offer: LimitOffer }) | null>(null);
  const { mutate, isPending } = useMutation({
    mutationFn: ({ control }: Request) =>
      send<{ offer?: LimitOffer }>("POST", url`/api/runs/${runId}/control?offer`, control),
    onSuccess({ offer }, request) {
      if (offer) return setRefused({ ...request, offer });
      setRefused(null);
      request.onDone?.();
    },
  });
  const control = useCallback(
    (control: Control, onDone?: () => void) => mutate({ control, onDone }),
    [mutate],
  );
  if (!refused) return { control, dialog: null };

  // If the raised limit is still too low, the dialog reopens for the original control.
  const earlier = refused.control.action === "raise" ? refused.control : null;
  const steering = earlier ? earlier.steering : Steering.parse(refused.control);
  const dialog = (
    <LimitDialog
      key={refused.offer.reason}
      offer={refused.offer}
      busy={isPending}
      onRaise={(limits) =>
        control({ action: "raise", limits: { ...earlier?.limits, ...limits }, steering }, refused.onDone)
      }
      onClose={() => setRefused(null)}
    />
  );
  return { control, dialog };
}
