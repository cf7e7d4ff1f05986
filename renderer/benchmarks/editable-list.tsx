import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button, IconButton } from "../kit/button.tsx";

interface EditableListProps<Item> {
  /** What one item is called, such as "system". */
  noun: string;
  items: Item[];
  onChange: (items: Item[]) => void;
  children: (item: Item, change: (item: Item) => void) => ReactNode;
}

/** At least one item. A new one begins as a copy of the last. */
export function EditableList<Item>({ noun, items, onChange, children }: EditableListProps<Item>) {
  const numbered = items.map((item, index) => ({ item, index, name: `${noun} ${index + 1}` }));
  return (
    <>
      {numbered.map(({ item, index, name }) => (
        <fieldset key={name} className="list-item" aria-label={name}>
          <div className="stack grow">
            {children(item, (changed) => onChange(items.with(index, changed)))}
          </div>
          {items.length > 1 && (
            <IconButton
              icon={X}
              repeatable={false}
              label={`Remove ${name}`}
              onClick={() => onChange(items.toSpliced(index, 1))}
            />
          )}
        </fieldset>
      ))}
      <div className="row">
        <Button icon={Plus} onClick={() => onChange([...items, ...items.slice(-1)])}>
          Add a {noun}
        </Button>
      </div>
    </>
  );
}
