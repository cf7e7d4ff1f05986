import { GitCompareArrows } from "lucide-react";
import { type ReactNode, useState } from "react";
import { columnsOf, describeBoard, notesOf } from "../../bridge/analysis/leaderboard.ts";
import type { Board, Choice, Entry, Row } from "../../bridge/protocol/leaderboard.ts";
import { FAMILY_TITLES, type Family } from "../../bridge/protocol/task.ts";
import { url } from "../client/http.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { SegmentedControl, Switch } from "../kit/form.tsx";
import { Card } from "../kit/page.tsx";
import { Loaded } from "../kit/states.tsx";
import { BoardTable } from "./board-table.tsx";
import { CompareDialog } from "./compare-dialog.tsx";
import { EntryTable } from "./entry-table.tsx";
import { ResultsMenu } from "./results-menu.tsx";

const CHOICES = [
  { value: "selected", label: "Selected" },
  { value: "best", label: "Best" },
] as const;

/** The tables of one benchmark, or of the whole store. */
export function Boards({
  benchmark = "",
  live,
  empty,
}: {
  benchmark?: string;
  live?: boolean;
  empty: ReactNode;
}) {
  const scope = url`benchmark=${benchmark}`;
  const boards = useApi<Board[]>(`/api/leaderboard?${scope}`, { refetchInterval: live ? 5000 : false });
  return (
    <Loaded query={boards}>
      {(all) =>
        all.length === 0
          ? empty
          : all.map((board) => (
              <BoardCard
                key={board.id}
                benchmark={benchmark}
                board={board}
                query={`${scope}&board=${board.id}`}
              />
            ))
      }
    </Loaded>
  );
}

/** `query` names the table in a request. */
function BoardCard({ benchmark, board, query }: { benchmark: string; board: Board; query: string }) {
  const [choice, setChoice] = useState<Choice>("selected");
  const [intervals, setIntervals] = useState(true);
  const [published, setPublished] = useState(false);
  const [allMetrics, setAllMetrics] = useState(false);
  const [comparing, setComparing] = useState(false);
  const [opened, setOpened] = useState<{ row: Row; family: Family } | null>(null);
  const rows = published ? [...board.rows, ...board.published] : board.rows;
  const columns = columnsOf(board.families, allMetrics);
  const [title, ...conditions] = describeBoard(board).split(", ");
  const actions = (
    <>
      {board.published.length > 0 && (
        <Switch label="Published figures" checked={published} onChange={setPublished} />
      )}
      <Switch label="All metrics" checked={allMetrics} onChange={setAllMetrics} />
      <Switch label="95% intervals" checked={intervals} onChange={setIntervals} />
      <SegmentedControl
        label="Which candidate counts"
        value={choice}
        options={CHOICES}
        onChange={setChoice}
      />
      {!IS_PAGE && (
        <>
          <Button icon={GitCompareArrows} onClick={() => setComparing(true)}>
            Compare
          </Button>
          <ResultsMenu
            benchmark={benchmark}
            table={{ board, query, options: { published, intervals, allMetrics } }}
          />
        </>
      )}
    </>
  );
  return (
    <Card title={title} description={conditions.join(", ")} actions={actions} flush>
      <BoardTable
        label="Leaderboard"
        {...{ rows, columns, choice, intervals }}
        onOpen={(row, family) => setOpened({ row, family })}
      />
      <div className="board-notes muted small">
        {notesOf(board, rows, columns).map((note) => (
          <div key={note}>{note}</div>
        ))}
      </div>
      {comparing && <CompareDialog {...{ board, query, choice }} onClose={() => setComparing(false)} />}
      {opened && <RunsDialog {...opened} {...{ query, choice }} onClose={() => setOpened(null)} />}
    </Card>
  );
}

function RunsDialog({
  row,
  family,
  query,
  choice,
  onClose,
}: {
  row: Row;
  family: Family;
  query: string;
  choice: Choice;
  onClose: () => void;
}) {
  const entries = useApi<Entry[]>(`/api/leaderboard/entries?${query}&row=${row.id}`);
  return (
    <Dialog
      title={`${FAMILY_TITLES[family]} runs`}
      description={`${row.system}. Unscaled scores of the ${choice} candidate.`}
      width={family === "modeling" ? 1320 : 1040}
      onClose={onClose}
    >
      <Loaded query={entries}>
        {(all) => <EntryTable entries={all.filter(({ task }) => task.family === family)} choice={choice} />}
      </Loaded>
    </Dialog>
  );
}
