import { Search } from "lucide-react";
import { useRef } from "react";
import { useSearchParams } from "wouter";
import { Difficulty, FAMILY_TITLES, Family, Suite, type TaskInfo } from "../../bridge/protocol/task.ts";
import { Input, SegmentedControl, Select } from "../kit/form.tsx";
import { plural } from "../kit/format.ts";
import { SUITE_TITLES } from "../kit/names.ts";
import { useShortcuts } from "../kit/shortcuts.ts";
import "./filter-bar.css";

export function matchesFilters(task: TaskInfo, filters: URLSearchParams): boolean {
  const text = `${task.id} ${task.title} ${task.description}`.toLowerCase();
  const words = (filters.get("q") ?? "").toLowerCase().split(/\s+/);
  return (
    (["family", "suite", "difficulty"] as const).every(
      (name) => !filters.has(name) || filters.get(name) === task[name],
    ) && words.every((word) => text.includes(word))
  );
}

/** The filters live in the address, so that a view of the gallery has a link. */
export function FilterBar({ tasks, found }: { tasks: TaskInfo[]; found: number }) {
  const [filters, setFilters] = useSearchParams();
  const search = useRef<HTMLInputElement>(null);
  useShortcuts("Tasks", [{ key: "/", title: "Search", run: () => search.current?.select() }]);

  function set(name: string, value: string): void {
    const next = new URLSearchParams(filters);
    if (value === "") next.delete(name);
    else next.set(name, value);
    setFilters(next, { replace: true });
  }
  const bind = (name: string) => ({
    value: filters.get(name) ?? "",
    onChange: ({ target }: { target: { value: string } }) => set(name, target.value),
  });

  const families = Family.options.filter((family) => tasks.some((task) => task.family === family));
  const suites = Suite.options.filter((suite) => tasks.some((task) => task.suite === suite));
  return (
    <search className="row wrap filter-bar">
      <span className="filter-search">
        <Search size={14} className="muted" />
        <Input ref={search} type="search" aria-label="Search tasks" placeholder="Search" {...bind("q")} />
      </span>
      <SegmentedControl
        label="Family"
        value={filters.get("family") ?? ""}
        options={[
          { value: "", label: "All" },
          ...families.map((value) => ({ value, label: FAMILY_TITLES[value] })),
        ]}
        onChange={(family) => set("family", family)}
      />
      <Select aria-label="Suite" {...bind("suite")}>
        <option value="">Any suite</option>
        {suites.map((suite) => (
          <option key={suite} value={suite}>
            {SUITE_TITLES[suite]}
          </option>
        ))}
      </Select>
      <Select aria-label="Difficulty" {...bind("difficulty")}>
        <option value="">Any difficulty</option>
        {Difficulty.options.map((difficulty) => (
          <option key={difficulty}>{difficulty}</option>
        ))}
      </Select>
      <span className="muted small filter-count" role="status">
        {plural(found, "task")}
      </span>
    </search>
  );
}
