import { useMutation } from "@tanstack/react-query";
import { BadgeCheck, Database, Download, Globe, LayoutGrid, Table } from "lucide-react";
import { useState } from "react";
import { type Board, TableFormat } from "../../bridge/protocol/leaderboard.ts";
import { download, url } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Menu, MenuItem, MenuSeparator } from "../kit/menu.tsx";
import { DatasetDialog } from "../run/dataset-dialog.tsx";
import { GridDialog } from "./grid-dialog.tsx";
import { VerifyDialog } from "./verify-dialog.tsx";

const FORMAT_TITLES: Record<TableFormat, string> = { csv: "CSV", md: "Markdown", tex: "LaTeX", json: "JSON" };

interface ResultsMenuProps {
  /** Empty for the leaderboard. */
  benchmark: string;
  /** The table that it stands beside. `query` names that in a request. */
  table?: { board: Board; query: string; options: Record<string, boolean> };
}

/** The Export menu of a benchmark, an experiment or the leaderboard. */
export function ResultsMenu({ benchmark, table }: ResultsMenuProps) {
  const [open, setOpen] = useState<"grid" | "dataset" | "verify" | null>(null);
  const close = () => setOpen(null);
  const save = useMutation({ mutationFn: (file: Parameters<typeof download>) => download(...file) });
  const options = Object.entries(table?.options ?? {}).map(([name, isOn]) => `&${name}=${isOn}`);
  const saveTable = (format: TableFormat) =>
    save.mutate([
      `/api/leaderboard/export?${table?.query}&format=${format}${options.join("")}`,
      `leaderboard.${format}`,
    ]);
  return (
    <>
      <Menu
        trigger={
          <Button icon={Download} busy={save.isPending}>
            Export
          </Button>
        }
      >
        {table && (
          <>
            {TableFormat.options.map((format) => (
              <MenuItem key={format} icon={Table} onSelect={() => saveTable(format)}>
                {FORMAT_TITLES[format]}
              </MenuItem>
            ))}
            <MenuSeparator />
            <MenuItem icon={LayoutGrid} onSelect={() => setOpen("grid")}>
              Grid of pictures…
            </MenuItem>
          </>
        )}
        <MenuItem
          icon={Globe}
          onSelect={() => save.mutate([url`/api/results/export?benchmark=${benchmark}`, "results.zip"])}
        >
          Site with every run (.zip)
        </MenuItem>
        {benchmark && (
          <MenuItem icon={Database} onSelect={() => setOpen("dataset")}>
            Data set to train on…
          </MenuItem>
        )}
        {benchmark && (
          <MenuItem icon={BadgeCheck} onSelect={() => setOpen("verify")}>
            Verify the scores…
          </MenuItem>
        )}
      </Menu>
      {open === "grid" && table && <GridDialog benchmark={benchmark} {...table} onClose={close} />}
      {open === "dataset" && <DatasetDialog source={`benchmark:${benchmark}`} onClose={close} />}
      {open === "verify" && <VerifyDialog source={benchmark} onClose={close} />}
    </>
  );
}
