import type { ReactNode } from "react";
import { Badge, type Tone } from "../kit/badge.tsx";

export type State = readonly [title: string, tone: Tone];

/** One line of a `settings-rows` list. */
export function Row({
  name,
  state: [title, tone],
  children,
}: {
  name: string;
  state: State;
  children: ReactNode;
}) {
  return (
    <li>
      <strong>{name}</strong>
      <span>
        <Badge tone={tone}>{title}</Badge>
      </span>
      <div>{children}</div>
    </li>
  );
}
