import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { formatTable } from "../bridge/cli/output.ts";
import { packagePath } from "../bridge/support/paths.ts";
import { prepareToolchain } from "./toolchain.ts";

const folder = packagePath("test", "bench");
const known = readdirSync(folder).flatMap((file) => /^(.+)\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}. There are: ${known.join(", ")}.`);
  process.exit(2);
}

// N-CLIP would otherwise count on one side only, and only where its weights can be had.
Object.assign(process.env, await prepareToolchain(), { HF_HUB_OFFLINE: "1" });
for (const name of names) {
  const benchmark: { run(): Promise<Record<string, number>> } = await import(
    pathToFileURL(`${folder}/${name}.ts`).href
  );
  const rows = Object.entries(await benchmark.run()).map(([figure, value]) => [
    figure,
    Number(value.toPrecision(3)),
  ]);
  console.log(`\n${formatTable([name, ""], rows)}`);
}
