import { useMutation } from "@tanstack/react-query";
import {
  BadgeCheck,
  Box,
  Database,
  Download,
  FileCode,
  Film,
  Globe,
  Image,
  LayoutGrid,
  Package,
} from "lucide-react";
import { useState } from "react";
import { VerifyDialog } from "../benchmarks/verify-dialog.tsx";
import { download, url } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Menu, MenuItem, MenuLabel, MenuSeparator } from "../kit/menu.tsx";
import { DatasetDialog } from "./dataset-dialog.tsx";
import { useRunView } from "./view.ts";

export function ExportMenu() {
  const { runId, run, node: id } = useRunView();
  const node = run.nodes.get(id);
  const views = node?.rendering?.views ?? [];
  const save = useMutation({ mutationFn: (file: Parameters<typeof download>) => download(...file) });
  const [verifying, setVerifying] = useState(false);
  const [exportingData, setExportingData] = useState(false);
  const saveRun = (format: string) =>
    save.mutate([url`/api/runs/${runId}/export?format=${format}`, `${runId}.${format}`]);
  const saveNode = (format: string, camera?: string) => {
    const source = url`/api/runs/${runId}/nodes/${id}/export?format=${format}`;
    save.mutate([source + (camera ? url`&camera=${camera}` : ""), `${id}.${format}`]);
  };
  return (
    <>
      <Menu
        trigger={
          <Button variant="ghost" icon={Download} busy={save.isPending}>
            Export
          </Button>
        }
      >
        <MenuItem icon={Package} onSelect={() => saveRun("gymbal")}>
          Whole run (.gymbal)
        </MenuItem>
        <MenuItem icon={Globe} onSelect={() => saveRun("html")}>
          Page to share (.html)
        </MenuItem>
        {["gif", "webp"].map((format) => (
          <MenuItem key={format} icon={Film} onSelect={() => saveRun(format)}>
            Progress, animated (.{format})
          </MenuItem>
        ))}
        {["png", "svg"].map((format) => (
          <MenuItem
            key={format}
            icon={LayoutGrid}
            onSelect={() => save.mutate(["/api/results/grid", `grid.${format}`, { run: runId, format }])}
          >
            Start, result and goal (.{format})
          </MenuItem>
        ))}
        <MenuItem icon={Database} onSelect={() => setExportingData(true)}>
          Data set to train on…
        </MenuItem>
        <MenuItem icon={BadgeCheck} onSelect={() => setVerifying(true)}>
          Verify the scores…
        </MenuItem>
        <MenuSeparator />
        <MenuLabel>Node {id}</MenuLabel>
        <MenuItem icon={FileCode} disabled={typeof node?.script !== "string"} onSelect={() => saveNode("py")}>
          Script (.py)
        </MenuItem>
        <MenuItem icon={Box} disabled={views.length === 0} onSelect={() => saveNode("blend")}>
          Scene (.blend)
        </MenuItem>
        {views.map(({ camera }) => (
          <MenuItem key={camera} icon={Image} onSelect={() => saveNode("png", camera)}>
            {camera} (.png)
          </MenuItem>
        ))}
      </Menu>
      {exportingData && <DatasetDialog source={`run:${runId}`} onClose={() => setExportingData(false)} />}
      {verifying && <VerifyDialog source={runId} onClose={() => setVerifying(false)} />}
    </>
  );
}
