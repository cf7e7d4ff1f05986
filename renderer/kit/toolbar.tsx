import type { ReactNode } from "react";
import "./toolbar.css";

/** The row of controls at the top of a panel. It wraps where the panel is narrow. */
export function Toolbar({ children }: { children: ReactNode }) {
  return <div className="toolbar">{children}</div>;
}
