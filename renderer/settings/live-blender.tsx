import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import type { DesktopBlender, DesktopStatus } from "../../bridge/protocol/desktop.ts";
import { download } from "../client/http.ts";
import { useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Card } from "../kit/page.tsx";
import { Row, type State } from "./row.tsx";

const STATES: Record<DesktopBlender["state"], State> = {
  idle: ["Connected", "success"],
  paused: ["Paused", "neutral"],
  consent: ["Asking", "warning"],
  unsaved: ["Asking", "warning"],
  loading: ["Loading", "accent"],
  showing: ["Showing", "success"],
  failed: ["Failed", "danger"],
};

const NEXT_STEPS: Partial<Record<DesktopBlender["state"], string>> = {
  paused: "Press Follow Again in its sidebar.",
  consent: "Press Allow Scripts in its sidebar.",
  unsaved: "It has unsaved work. Save or discard that in its sidebar.",
};

export function LiveBlender() {
  const blenders = useApi<DesktopStatus>("/api/desktop", { refetchInterval: 1500 }).data?.blenders ?? [];
  const addon = useMutation({ mutationFn: () => download("/api/addon", "gymbal-addon.zip") });
  const button = (
    <Button icon={Download} busy={addon.isPending} onClick={() => addon.mutate()}>
      Download the add-on
    </Button>
  );
  return (
    <Card
      title="Live in Blender"
      description="Your own Blender shows the node that you select, or the current winner."
      actions={button}
      flush
    >
      <ol className="settings-steps">
        <li>
          <strong>Blender 4.2 and later:</strong> drop the zip on Blender's window. <strong>Earlier:</strong>{" "}
          Edit › Preferences › Add-ons › Install, then tick Gymbal.
        </li>
        <li>
          Press <kbd>N</kbd> in the 3D viewport, open the Gymbal tab, and press Connect.
        </li>
        <li>Open a run here.</li>
      </ol>
      {blenders.length === 0 ? (
        <p className="settings-none">No Blender is connected.</p>
      ) : (
        <ul className="settings-rows" aria-label="Connected Blenders">
          {blenders.map(({ id, blender, state, message }) => (
            <Row key={id} name={`Blender ${blender}`} state={STATES[state]}>
              <p>{message}</p>
              <p className="muted small">{NEXT_STEPS[state]}</p>
            </Row>
          ))}
        </ul>
      )}
    </Card>
  );
}
