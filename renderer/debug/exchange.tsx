import type { PromptPart, Reply } from "../../bridge/protocol/query.ts";
import type { Query } from "../../bridge/protocol/run-state.ts";
import { blobUrl } from "../client/http.ts";
import { formatCost, plural } from "../kit/format.ts";
import { Spinner } from "../kit/progress.tsx";
import { Notice } from "../kit/states.tsx";
import { CopyButton } from "./copy-button.tsx";
import { formatDuration } from "./duration.ts";
import "./exchange.css";

/** One query as the model got it, and its reply. `text` is the reply so far, while it streams. */
export function Exchange({ query, text }: { query: Query; text?: string }) {
  const { prompt, reply, error, model } = query;
  const answer = reply?.text ?? text ?? "";
  const words = prompt.flatMap((part) => (part.type === "text" ? part.text : []));
  return (
    <div className="exchange">
      <div className="exchange-heading">
        <strong>Prompt</strong>
        <span className="muted truncate grow">to {model}</span>
        <CopyButton label="Copy the prompt's text" text={words.join("\n")} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long prompt must scroll by keyboard */}
      <div className="exchange-body exchange-prompt" tabIndex={0}>
        {prompt.map((part, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a prompt's parts never change
          <Part key={index} part={part} />
        ))}
      </div>
      <div className="exchange-heading">
        <strong>Reply</strong>
        <span className="muted numeric grow">
          {reply ? describe(reply) : text !== undefined && !error && <Spinner size={12} />}
        </span>
        {answer && <CopyButton label="Copy the reply" text={answer} />}
      </div>
      {error && !reply ? (
        <Notice tone="danger">{error}</Notice>
      ) : (
        <div className="exchange-body" aria-busy={!reply}>
          {answer ? (
            <pre>{answer}</pre>
          ) : (
            <p className="muted">{reply ? "The reply is empty." : "No reply yet."}</p>
          )}
        </div>
      )}
    </div>
  );
}

function Part({ part }: { part: PromptPart }) {
  if (part.type === "text") return <pre>{part.text}</pre>;
  return <img src={blobUrl(part.image)} alt="Sent with the prompt" />;
}

function describe({ inputTokens, outputTokens, latencyMs, cost, retries }: Reply): string {
  const parts = [
    inputTokens !== null && `${plural(inputTokens, "token")} in`,
    outputTokens !== null && `${outputTokens.toLocaleString("en")} out`,
    formatDuration(latencyMs),
    cost !== null && formatCost(cost),
    retries > 0 && plural(retries, "retry", "retries"),
  ];
  return parts.filter(Boolean).join(" · ");
}
