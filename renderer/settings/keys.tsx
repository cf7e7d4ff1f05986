import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { refresh, useProviders } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Input } from "../kit/form.tsx";
import { Card } from "../kit/page.tsx";
import { Loaded, Notice } from "../kit/states.tsx";
import { desktopHost } from "./desktop-host.ts";
import { Row, type State } from "./row.tsx";

const SAVED_KEYS = "desktop-keys";

export function Keys() {
  const providers = useProviders();
  const { data: vault } = useQuery({ queryKey: [SAVED_KEYS], queryFn: () => desktopHost?.keys() ?? null });
  const description = desktopHost
    ? "Encrypted by your system, and never shown again. A saved key wins over its variable."
    : "Set a variable in the shell that starts Gymbal. The fit generator and pixel verifier need no key.";
  return (
    <Card title="Model keys" description={description} flush>
      {vault?.unavailable && (
        <div className="card-body">
          <Notice tone="warning">{vault.unavailable}</Notice>
        </div>
      )}
      <Loaded query={providers}>
        {(found) => (
          <ul className="settings-rows" aria-label="Model keys">
            {found.map(({ id, title, keyVariable, ready }) => {
              if (keyVariable === null) return null;
              const isSaved = vault?.saved.includes(keyVariable) ?? false;
              const state: State = ready ? [isSaved ? "Saved" : "Set", "success"] : ["Not set", "neutral"];
              return (
                <Row key={id} name={title} state={state}>
                  {vault && (!vault.unavailable || isSaved) ? (
                    <KeyForm title={title} variable={keyVariable} isSaved={isSaved} />
                  ) : (
                    <code>{keyVariable}</code>
                  )}
                </Row>
              );
            })}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}

function KeyForm({ title, variable, isSaved }: { title: string; variable: string; isSaved: boolean }) {
  const [key, setKey] = useState("");
  // The key is not the mutation's argument, which the query cache would keep.
  const change = useMutation({
    async mutationFn(action: "save" | "remove") {
      const problem = await desktopHost?.saveKey(variable, action === "save" ? key : null);
      if (problem) throw new Error(problem);
      setKey("");
      await Promise.all([refresh(SAVED_KEYS), refresh("/api/providers")]);
    },
  });
  return (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        change.mutate("save");
      }}
    >
      <Input
        type="password"
        className="grow mono"
        autoComplete="off"
        aria-label={`${title} key`}
        placeholder={isSaved ? "Paste a key to replace it" : variable}
        value={key}
        onChange={({ target }) => setKey(target.value)}
      />
      <Button type="submit" disabled={key.trim() === ""} busy={change.isPending}>
        Save
      </Button>
      <Button variant="ghost" disabled={!isSaved} onClick={() => change.mutate("remove")}>
        Remove
      </Button>
    </form>
  );
}
