import { Tabs as Radix } from "radix-ui";
import type { ReactNode } from "react";
import "./tabs.css";

interface TabsProps<Id extends string> {
  label: string;
  value: Id;
  onChange: (id: Id) => void;
  /** Only the open tab's content is mounted. A count of 0 is not shown. */
  tabs: readonly { id: Id; title: ReactNode; count?: number; content: ReactNode }[];
  /** Shown at the right end of the bar. */
  actions?: ReactNode;
}

/** Fills its parent's height; the open panel scrolls. */
export function Tabs<Id extends string>({ label, value, onChange, tabs, actions }: TabsProps<Id>) {
  return (
    <Radix.Root className="tabs" value={value} onValueChange={(id) => onChange(id as Id)}>
      <div className="tabs-bar">
        <Radix.List className="tabs-list" aria-label={label}>
          {tabs.map(({ id, title, count }) => (
            <Radix.Trigger key={id} value={id} className="tabs-tab">
              {title}
              {count ? <span className="tabs-count">{count}</span> : null}
            </Radix.Trigger>
          ))}
        </Radix.List>
        {actions}
      </div>
      {tabs.map(({ id, content }) => (
        <Radix.Content key={id} value={id} className="tabs-panel">
          {content}
        </Radix.Content>
      ))}
    </Radix.Root>
  );
}
