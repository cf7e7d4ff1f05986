import { useLocation } from "wouter";
import { setupLink } from "../client/links.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Field, Input } from "../kit/form.tsx";
import { useKept } from "../kit/kept.ts";

export function FolderDialog({ onClose }: { onClose: () => void }) {
  const [, navigate] = useLocation();
  // Never forgotten: only the next page finds out whether the path is right.
  const [typed, setTyped] = useKept(["instance-folder"], "");
  // Windows' "Copy as path" adds the quotes.
  const path = typed.trim().replace(/^"(.*)"$/, "$1");
  return (
    <Dialog
      title="Open an instance folder"
      description="A folder in BlenderGym's layout: start.py, a scene, and goal.py or the goal's renders."
      onClose={onClose}
      onSubmit={() => navigate(setupLink(path))}
      footer={
        <Button type="submit" variant="primary" disabled={path === ""}>
          Open
        </Button>
      }
    >
      <Field label="Path" hint="On the machine that Gymbal runs on.">
        <Input
          className="mono"
          placeholder="/data/bench_data/lighting1"
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
      </Field>
    </Dialog>
  );
}
