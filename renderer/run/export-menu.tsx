import { useMutation } from "@tanstack/react-query";
import { Box, Download, FileCode, Image, Package } from "lucide-react";
import { download, url } from "../client/http.ts";
import { Button } from "../kit/button.tsx";
import { Menu, MenuItem, MenuLabel, MenuSeparator } from "../kit/menu.tsx";
import { useRunView } from "./view.ts";

export function ExportMenu() {
  const { runId, run, node: id } = useRunView();
  const node = run.nodes.get(id);
  const views = node?.rendering?.views ?? [];
  const save = useMutation({ mutationFn: ([source, name]: [string, string]) => download(source, name) });
  const saveNode = (format: string, camera?: string) => {
    const source = url`/api/runs/${runId}/nodes/${id}/export?format=${format}`;
    save.mutate([source + (camera ? url`&camera=${camera}` : ""), `${id}.${format}`]);
  };
  return (
    <Menu
      trigger={
        <Button variant="ghost" icon={Download} busy={save.isPending}>
          Export
        </Button>
      }
    >
      <MenuItem
        icon={Package}
        onSelect={() => save.mutate([url`/api/runs/${runId}/export`, `${runId}.gymbal`])}
      >
        Whole run (.gymbal)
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
  );
}
