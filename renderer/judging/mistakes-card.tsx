import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import { gapOf, type JudgeResult, type Mistake } from "../../bridge/protocol/judge-bench.ts";
import { blobUrl, getJson, url } from "../client/http.ts";
import { Badge } from "../kit/badge.tsx";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Select } from "../kit/form.tsx";
import { Card } from "../kit/page.tsx";
import { Picture } from "../kit/picture.tsx";
import { Loaded } from "../kit/states.tsx";
import "./mistakes.css";

const SHOWN_AT_ONCE = 24;
const TITLES = { left: "Left", goal: "Goal", right: "Right" };

const describeGap = ({ pl }: Mistake) => `${Math.round(100 * gapOf(pl))}% gap`;

export function MistakesCard({ path, judges }: { path: string; judges: JudgeResult[] }) {
  const erring = judges.filter(({ wrong }) => wrong > 0);
  const [name, setName] = useState<string>();
  const chosen = erring.find(({ judge }) => judge === name) ?? erring[0];
  if (!chosen) return null;
  const choice = (
    <Select
      className="mistakes-judge"
      aria-label="Whose wrong answers"
      value={chosen.judge}
      onChange={({ target }) => setName(target.value)}
    >
      {erring.map(({ judge, wrong }) => (
        <option key={judge} value={judge}>
          {judge} ({wrong})
        </option>
      ))}
    </Select>
  );
  return (
    <Card
      title="Wrong answers"
      description="The widest gaps first. Open one to see the pair and the reasons."
      actions={choice}
    >
      <Mistakes key={chosen.judge} path={path} of={chosen} />
    </Card>
  );
}

function Mistakes({ path, of: { judge, kind, wrong } }: { path: string; of: JudgeResult }) {
  const source = path + url`/mistakes?kind=${kind}&judge=${judge}`;
  const query = useQuery({
    queryKey: [source, wrong],
    queryFn: ({ signal }) => getJson<Mistake[]>(source, signal),
    placeholderData: keepPreviousData,
  });
  const [shown, setShown] = useState(SHOWN_AT_ONCE);
  const [open, setOpen] = useState<string | null>(null);
  return (
    <Loaded query={query}>
      {(mistakes) => (
        <>
          <div className="mistakes">
            {mistakes.slice(0, shown).map((mistake) => (
              <button key={mistake.id} type="button" onClick={() => setOpen(mistake.id)}>
                <Picture image={mistake.left[0]?.image} alt="" />
                <Picture image={mistake.right[0]?.image} alt="" />
                <span className="truncate">{mistake.task}</span>
                <span className="muted">{describeGap(mistake)}</span>
              </button>
            ))}
          </div>
          {mistakes.length > shown && (
            <div className="row">
              <Button onClick={() => setShown(shown + SHOWN_AT_ONCE)}>Show more</Button>
            </div>
          )}
          <MistakeDialog mistakes={mistakes} open={open} onOpen={setOpen} />
        </>
      )}
    </Loaded>
  );
}

function MistakeDialog({
  mistakes,
  open,
  onOpen,
}: {
  mistakes: Mistake[];
  open: string | null;
  onOpen: (id: string | null) => void;
}) {
  const place = mistakes.findIndex(({ id }) => id === open);
  const mistake = mistakes[place];
  if (!mistake) return null;
  const step = (label: string, to?: Mistake) => (
    <Button repeatable disabled={!to} onClick={() => onOpen(to?.id ?? null)}>
      {label}
    </Button>
  );
  return (
    <Dialog
      title={`Wrong answer ${place + 1} of ${mistakes.length}`}
      description={`${mistake.judge} on ${mistake.task}, with a ${describeGap(mistake)}. The sides are as it saw them.`}
      width={760}
      footer={
        <>
          {step("Previous", mistakes[place - 1])}
          {step("Next", mistakes[place + 1])}
        </>
      }
      onClose={() => onOpen(null)}
    >
      {mistake.reason && <blockquote className="mistake-reason">{mistake.reason}</blockquote>}
      <div className="mistake-pair">
        {(["left", "goal", "right"] as const).map((column) => (
          <section key={column}>
            <div className="row">
              <h3>{TITLES[column]}</h3>
              {column !== "goal" && (
                <>
                  <span className="grow muted">PL {formatMetric(mistake.pl[column])}</span>
                  {column === mistake.chosen ? (
                    <Badge tone="danger">Chosen</Badge>
                  ) : (
                    <Badge tone="success">Closer</Badge>
                  )}
                </>
              )}
            </div>
            {mistake[column].map(({ camera, image }) => (
              <img key={camera} src={blobUrl(image)} alt={`${TITLES[column]}, ${camera}`} />
            ))}
          </section>
        ))}
      </div>
    </Dialog>
  );
}
