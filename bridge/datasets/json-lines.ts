import type { Table } from "./table.ts";

/** Pictures are `data:` URLs, so that the file stands alone. */
export async function* asJsonLines({ columns, rows }: Table): AsyncGenerator<Uint8Array> {
  for await (const row of rows) {
    const cells = Object.entries(columns).map(([name, [type]]) => [
      name,
      type === "images" ? (row[name] as Uint8Array[]).map(dataUrl) : row[name],
    ]);
    yield Buffer.from(`${JSON.stringify(Object.fromEntries(cells))}\n`);
  }
}

/** `datasets` reads the URL as a path, in which `//` becomes `/`. A space keeps them apart, and decoders skip it. */
function dataUrl(png: Uint8Array): string {
  const base64 = Buffer.from(png).toString("base64");
  return `data:image/png;base64,${base64.replace(/\/(?=\/)/g, "/ ")}`;
}
