import { ArrowLeft, ArrowRight } from "lucide-react";
import type { CSSProperties } from "react";
import type { Side } from "../../bridge/protocol/control.ts";
import type { ShownPair } from "../../bridge/protocol/judging.ts";
import { aspectStyle, useAspect } from "../kit/aspect.ts";
import { Button } from "../kit/button.tsx";

const TITLES = { left: "Left", goal: "Goal", right: "Right" };

export function PairView({
  place,
  pair,
  seen,
  onAnswer,
}: {
  place: number;
  pair: ShownPair;
  /** Whether it has been on show for long enough to be answered. */
  seen: boolean;
  onAnswer: (side: Side) => void;
}) {
  const isPictured = pair.goal.length > 0;
  const aspect = useAspect(pair.left[0]);
  return (
    <div className="pair" style={{ ...aspectStyle(aspect), "--views": pair.left.length } as CSSProperties}>
      <div className="pair-question">
        <h2 aria-live="polite">Pair {place}: which is closer to the goal?</h2>
        <p className="muted">
          {(isPictured && pair.description) ||
            "Answer with the left or right arrow key. If you cannot tell, guess."}
        </p>
      </div>
      <div className="pair-columns">
        {(["left", "goal", "right"] as const).map((column) => (
          <section key={column} data-column={column}>
            <h3>{TITLES[column]}</h3>
            {[...pair[column].entries()].map(([view, picture]) => (
              <img key={view} src={picture} alt={`${TITLES[column]}, view ${view + 1}`} draggable={false} />
            ))}
            {column === "goal" ? (
              !isPictured && <p>{pair.description}</p>
            ) : (
              <Button
                size="large"
                variant={pair.chosen === column ? "primary" : "default"}
                aria-pressed={pair.chosen === column}
                aria-disabled={!seen}
                repeatable={false}
                icon={column === "left" ? ArrowLeft : ArrowRight}
                onClick={() => onAnswer(column)}
              >
                {TITLES[column]} is closer
              </Button>
            )}
          </section>
        ))}
      </div>
    </div>
  );
}
