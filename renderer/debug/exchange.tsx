import { Code } from "lucide-react";
import { useState } from "react";
import { formatDollars } from "../../bridge/protocol/benchmark.ts";
import type { PromptPart, Reply, StopReason } from "../../bridge/protocol/query.ts";
import type { Query } from "../../bridge/protocol/run-state.ts";
import { blobUrl } from "../client/http.ts";
import { IconButton } from "../kit/button.tsx";
import { plural } from "../kit/format.ts";
import { Markdown } from "../kit/markdown.tsx";
import { Spinner } from "../kit/progress.tsx";
import { Notice } from "../kit/states.tsx";
import { CopyButton } from "./copy-button.tsx";
import { formatDuration } from "./duration.ts";
import "./exchange.css";

/** Why a reply ended, where the model did not simply finish. */
export const STOPS: Record<StopReason, { title: string; meaning: string } | null> = {
  end: null,
  length: {
    title: "Cut off",
    meaning: "The reply reached the limit on output tokens. Raise it to get the rest.",
  },
  refusal: { title: "Refused", meaning: "The model declined to answer." },
  filter: { title: "Filtered", meaning: "The service's content filter held the reply back." },
};

/** One query as the model got it, and its reply. `text` is the reply so far, while it streams. */
export function Exchange({ query, text }: { query: Query; text?: string }) {
  const { prompt, reply, error, model } = query;
  const answer = reply?.text ?? text ?? "";
  const [raw, setRaw] = useState(false);
  const stop = STOPS[reply?.stop ?? "end"];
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
        <span className="muted truncate grow">
          {reply
            ? reply.model && `from ${reply.model}`
            : text !== undefined && !error && <Spinner size={12} />}
        </span>
        {answer && (
          <IconButton
            size="small"
            icon={Code}
            label="Show the raw text"
            aria-pressed={raw}
            onClick={() => setRaw(!raw)}
          />
        )}
        {answer && <CopyButton label="Copy the reply" text={answer} />}
      </div>
      {error && !reply ? (
        <Notice tone="danger">{error}</Notice>
      ) : (
        <div className="exchange-body" aria-busy={!reply}>
          {answer ? (
            raw ? (
              <pre>{answer}</pre>
            ) : (
              <Markdown>{answer}</Markdown>
            )
          ) : (
            <p className="muted">{reply ? "The reply is empty." : "No reply yet."}</p>
          )}
        </div>
      )}
      {stop && (
        <Notice tone="warning">
          <strong>{stop.title}.</strong> {stop.meaning}
        </Notice>
      )}
      {reply && <p className="muted numeric">{describeReply(reply)}</p>}
    </div>
  );
}

function Part({ part }: { part: PromptPart }) {
  if (part.type === "text") return <pre>{part.text}</pre>;
  return <img src={blobUrl(part.image)} alt="Sent with the prompt" />;
}

export function describeReply(reply: Reply): string {
  const { inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens, latencyMs, cost, retries } = reply;
  const cached = [
    cacheReadTokens && `${cacheReadTokens.toLocaleString("en")} from the cache`,
    cacheWriteTokens && `${cacheWriteTokens.toLocaleString("en")} written to the cache`,
  ]
    .filter(Boolean)
    .join(", ");
  const parts = [
    inputTokens !== null && `${plural(inputTokens, "token")} in${cached && ` (${cached})`}`,
    outputTokens !== null && `${outputTokens.toLocaleString("en")} out`,
    formatDuration(latencyMs),
    cost !== null && formatDollars(cost),
    retries > 0 && plural(retries, "retry", "retries"),
  ];
  return parts.filter(Boolean).join(" · ");
}
