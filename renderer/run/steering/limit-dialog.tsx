import { useState } from "react";
import {
  LIMIT_TITLES,
  LIMIT_UNITS,
  LimitName,
  type LimitOffer,
  type RunLimits,
} from "../../../bridge/protocol/control.ts";
import { Button } from "../../kit/button.tsx";
import { Dialog } from "../../kit/dialog.tsx";
import { Field, Input } from "../../kit/form.tsx";
import { useRunView } from "../view.ts";

interface LimitDialogProps {
  offer: LimitOffer;
  busy: boolean;
  onRaise: (limits: RunLimits) => void;
  onClose: () => void;
}

export function LimitDialog({ offer, busy, onRaise, onClose }: LimitDialogProps) {
  const { config } = useRunView().run;
  const names = LimitName.options.filter((name) => offer.limits[name] !== undefined);
  const [typed, setTyped] = useState<Partial<Record<LimitName, string>>>({});
  const shown = (name: LimitName) => typed[name] ?? String(offer.limits[name]);
  const isHigher = (name: LimitName) => Number(shown(name)) > (config[name] ?? 0);
  return (
    <Dialog
      title="Raise the limit and go on?"
      description={`${offer.reason} Nothing has been changed. Raising it marks the run as assisted.`}
      onClose={onClose}
      onSubmit={() => onRaise(Object.fromEntries(names.map((name) => [name, Number(shown(name))])))}
      footer={
        <>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={busy} disabled={!names.every(isHigher)}>
            Raise and go on
          </Button>
        </>
      }
    >
      {names.map((name) => (
        <Field
          key={name}
          label={LIMIT_TITLES[name]}
          hint={`In ${LIMIT_UNITS[name]}, for the whole run. It is ${config[name]} now.`}
          error={isHigher(name) ? null : `Give more than ${config[name]}.`}
        >
          <Input
            type="number"
            required
            step={name === "maxSteps" || name === "maxQueries" ? 1 : "any"}
            value={shown(name)}
            onChange={({ target }) => setTyped({ ...typed, [name]: target.value })}
          />
        </Field>
      ))}
    </Dialog>
  );
}
