import { useLocation } from "wouter";
import { difficultyOf, EndlessFamily, formatEndlessId, Split } from "../../bridge/protocol/endless.ts";
import { FAMILY_TITLES } from "../../bridge/protocol/task.ts";
import { setupLink } from "../client/links.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Field, Input, Select } from "../kit/form.tsx";
import { useKept } from "../kit/kept.ts";
import { SUITE_TITLES } from "../kit/names.ts";

export function EndlessDialog({ onClose }: { onClose: () => void }) {
  const [, navigate] = useLocation();
  const [split, setSplit] = useKept<Split>(["endless", "split"], "train");
  const [family, setFamily] = useKept<EndlessFamily>(["endless", "family"], "lighting");
  const [typed, setTyped] = useKept(["endless", "number"], "1");
  const number = /^\d+$/.test(typed.trim()) ? BigInt(typed) : null;
  const id = number === null ? null : formatEndlessId({ split, family, number });
  return (
    <Dialog
      title="Open an endless task"
      description="Every number has a task on a scene of its own. Held-out tasks share no layout or script style with training tasks."
      onClose={onClose}
      onSubmit={() => id && navigate(setupLink(id))}
      footer={
        <Button type="submit" variant="primary" disabled={id === null}>
          Open
        </Button>
      }
    >
      <Field label="Split">
        <Select value={split} onChange={({ target }) => setSplit(Split.parse(target.value))}>
          {Split.options.map((option) => (
            <option key={option} value={option}>
              {SUITE_TITLES[option]}
            </option>
          ))}
        </Select>
      </Field>
      <Field label="Family">
        <Select value={family} onChange={({ target }) => setFamily(EndlessFamily.parse(target.value))}>
          {EndlessFamily.options.map((option) => (
            <option key={option} value={option}>
              {FAMILY_TITLES[option]}
            </option>
          ))}
        </Select>
      </Field>
      <Field
        label="Number"
        hint={number === null ? "Give a whole number, from 0 up." : `${id} is ${difficultyOf(number)}.`}
      >
        <Input inputMode="numeric" value={typed} onChange={({ target }) => setTyped(target.value)} />
      </Field>
    </Dialog>
  );
}
