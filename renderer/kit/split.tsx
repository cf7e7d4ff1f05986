import type { ReactNode } from "react";
import { Group, Panel, Separator, useDefaultLayout } from "react-resizable-panels";
import "./split.css";

interface SplitProps {
  /** The name under which its sizes are remembered. */
  id: string;
  orientation?: "horizontal" | "vertical";
  /** The first panel's share at first, in percent. */
  share?: number;
  /** The least size of each panel, in pixels. */
  minimum?: number;
  children: [ReactNode, ReactNode];
}

/** Two panels with a divider that drags. Fills its parent. */
export function Split({ id, orientation = "horizontal", share = 50, minimum = 120, children }: SplitProps) {
  const { defaultLayout, onLayoutChanged } = useDefaultLayout({ id: `gymbal.${id}`, storage: localStorage });
  return (
    <Group
      className="split"
      orientation={orientation}
      defaultLayout={defaultLayout}
      onLayoutChanged={onLayoutChanged}
    >
      <Panel id={`${id}-first`} defaultSize={`${share}%`} minSize={minimum}>
        {children[0]}
      </Panel>
      <Separator className="split-divider" aria-label="Resize panels" />
      <Panel id={`${id}-second`} minSize={minimum}>
        {children[1]}
      </Panel>
    </Group>
  );
}
