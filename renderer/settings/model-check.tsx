import { useMutation } from "@tanstack/react-query";
import { useId } from "react";
import type { Check } from "../../bridge/protocol/api.ts";
import { send } from "../client/http.ts";
import { useProviders } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Input } from "../kit/form.tsx";
import { useKept } from "../kit/kept.ts";
import { Card } from "../kit/page.tsx";
import { Notice } from "../kit/states.tsx";
import { CheckRows } from "./check-rows.tsx";

export function ModelCheck() {
  const suggestions = useId();
  const models = (useProviders().data ?? []).flatMap(({ ready, models }) => (ready ? models : []));
  const [model, setModel] = useKept(["model-check"], "");
  const check = useMutation({
    mutationFn: () => send<Check[]>("POST", "/api/doctor/model", { model: model.trim() }),
    // Shown under the field instead of in a toast.
    onError: () => {},
  });
  return (
    <Card
      title="Try a model"
      description="One tiny, paid query shows whether the key, pictures and tool calls work."
      flush
    >
      <form
        className="card-body stack"
        onSubmit={(event) => {
          event.preventDefault();
          check.mutate();
        }}
      >
        <div className="row">
          <Input
            className="grow mono"
            aria-label="Model to try"
            placeholder="openai/gpt-5.6-terra"
            list={suggestions}
            value={model}
            onChange={({ target }) => {
              setModel(target.value);
              check.reset();
            }}
          />
          <Button type="submit" disabled={model.trim() === ""} busy={check.isPending}>
            Ask it
          </Button>
        </div>
        <datalist id={suggestions}>
          {models.map((name) => (
            <option key={name} value={name} />
          ))}
        </datalist>
        {check.error && <Notice tone="danger">{check.error.message}</Notice>}
      </form>
      {check.data && <CheckRows label="What the model can do" checks={check.data} />}
    </Card>
  );
}
