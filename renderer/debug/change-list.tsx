import type { Change } from "../../bridge/protocol/explanation.ts";
import { ValueChange, ValuePath } from "./scene-value.tsx";
import { useFirst } from "./use-first.tsx";
import "./change-list.css";

interface ChangeListProps {
  changes: Change[];
  selected: Change | undefined;
  onSelect(change: Change): void;
}

export function ChangeList({ changes, selected, onSelect }: ChangeListProps) {
  const [shown, more] = useFirst(changes);
  return (
    <>
      <ul className="change-list" aria-label="Changes">
        {shown.map((change) => {
          const { path, before, after, line, editLine } = change;
          return (
            <li key={path}>
              <button type="button" aria-pressed={path === selected?.path} onClick={() => onSelect(change)}>
                <ValuePath path={path} />
                <ValueChange path={path} from={before} to={after} />
                <span className="muted numeric">
                  {line === null ? "no line sets it" : `line ${line}`}
                  {editLine !== undefined && `, from ${editLine}`}
                </span>
              </button>
            </li>
          );
        })}
      </ul>
      {more}
    </>
  );
}
