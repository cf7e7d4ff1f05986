import { useState } from "react";
import { splitLines } from "../../bridge/analysis/edited-lines.ts";

const FIRST = 5;

interface LineButtonsProps {
  script: string;
  /** The best first. */
  lines: number[];
  shown: number | undefined;
  onLine(line: number): void;
}

/** The first few lines, each with what it sets, and the others on request. */
export function LineButtons({ script, lines, shown, onLine }: LineButtonsProps) {
  const [isOpen, setOpen] = useState(false);
  const texts = splitLines(script);
  const listed = isOpen || lines.length <= FIRST + 1 ? lines : lines.slice(0, FIRST);
  return (
    <>
      {listed.map((line) => {
        const text = texts[line - 1]?.trim() ?? "";
        return (
          <button
            key={line}
            type="button"
            className="picked-chip"
            title={text}
            aria-label={`Line ${line}: ${labelOf(text)}`}
            aria-pressed={shown === line}
            onClick={() => onLine(line)}
          >
            {line} <code>{labelOf(text)}</code>
          </button>
        );
      })}
      {listed.length < lines.length && (
        <button type="button" className="inspector-link" onClick={() => setOpen(true)}>
          {lines.length - listed.length} more
        </button>
      )}
    </>
  );
}

/** The socket, property or variable that a line sets, or else the first name in it. */
function labelOf(text: string): string {
  const patterns = [
    /["']([^"']+)["']\]\.(?:default_)?value(?:\[\d\])?\s*\S?=/,
    /^[^(=]*?(\w+(?:\.[xyzrgb])?)(?:\[\d\])?\s*[-+*/]?=/,
    /["']([^"']{1,24})["']/,
    /([A-Za-z_]\w*)\(/,
  ];
  return patterns.map((pattern) => pattern.exec(text)?.[1]).find(Boolean) ?? "";
}
