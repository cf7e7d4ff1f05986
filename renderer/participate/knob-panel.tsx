import { SlidersHorizontal } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import type { Knob } from "../../bridge/protocol/knob.ts";
import { Input, Switch } from "../kit/form.tsx";
import { Empty, Loading } from "../kit/states.tsx";
import type { Editing } from "./editing.ts";
import { KnobField } from "./knob-field.tsx";
import "./knob-panel.css";

interface KnobPanelProps {
  editing: Editing;
  /** The object that has the handles. */
  selected: string | null;
  onSelect(object: string): void;
}

/** With more than this, a list needs a filter. */
const MANY = 15;

/** A script's knobs by group. */
export function KnobPanel({ editing, selected, onSelect }: KnobPanelProps) {
  const { knobs } = editing.history.useValue().now;
  const [filter, setFilter] = useState("");
  const [all, setAll] = useState(false);
  if (!knobs) return <Loading label="Reading the script…" />;
  if (knobs.length === 0) {
    return (
      <Empty icon={SlidersHorizontal} title="The script has no values to adjust">
        Move objects in the 3D view, or write in the script. Each number that you add gets a control.
      </Empty>
    );
  }
  const minor = knobs.filter((knob) => knob.minor).length;
  const wanted = (knob: Knob) =>
    filter ? `${knob.group} ${knob.label}`.toLowerCase().includes(filter.toLowerCase()) : all || !knob.minor;
  const listed = knobs.flatMap((knob, index) => (wanted(knob) ? { knob, index } : []));
  const groups = [...new Set(listed.map(({ knob }) => knob.group))];
  const release = () => editing.release();
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: hears the end of a gesture in any control inside
    <div
      className="knob-panel"
      onPointerUp={release}
      onBlur={release}
      onKeyUp={({ key }) => /^(Arrow|Page|Home|End|Enter)/.test(key) && release()}
    >
      {knobs.length > MANY && (
        <Input
          type="search"
          aria-label="Find a control"
          placeholder="Find a control"
          value={filter}
          onChange={({ target }) => setFilter(target.value)}
        />
      )}
      {groups.map((group) => (
        <Group
          key={group}
          members={listed.filter(({ knob }) => knob.group === group)}
          {...{ group, editing, selected, onSelect }}
        />
      ))}
      {groups.length === 0 && filter && <p className="muted">No control has that name.</p>}
      {minor > 0 && !filter && (
        <Switch label={`Show unnamed values (${minor})`} checked={all} onChange={setAll} />
      )}
    </div>
  );
}

function Group({
  group,
  members,
  editing,
  selected,
  onSelect,
}: KnobPanelProps & { group: string; members: { knob: Knob; index: number }[] }) {
  const element = useRef<HTMLFieldSetElement>(null);
  const [object] = members.flatMap(({ knob }) => ("drives" in knob && knob.drives?.object) || []);
  const isSelected = object !== undefined && object === selected;
  useEffect(() => {
    // A control must not scroll from under the pointer.
    if (isSelected && !element.current?.matches(":focus-within"))
      element.current?.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  return (
    <fieldset ref={element} data-selected={isSelected} onFocus={() => object && onSelect(object)}>
      <legend className="truncate">{group}</legend>
      {members.map(({ knob, index }) => (
        <KnobField key={index} knob={knob} index={index} editing={editing} />
      ))}
    </fieldset>
  );
}
