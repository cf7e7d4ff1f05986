import type { ReactNode } from "react";
import "./table.css";

/** Takes `thead` and `tbody`. Give cells of figures the class `numeric`. */
export function Table({ label, children }: { label: string; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table must scroll by keyboard
    <div className="table" tabIndex={0}>
      <table aria-label={label}>{children}</table>
    </div>
  );
}
