import type { Table } from "./table.ts";

/** Pictures are `data:` URLs, so that the file stands alone. */
export async function* asJsonLines({ columns, rows }: Table): AsyncGenerator<Uint8Array> {
  const dataUrl = (png: Uint8Array) => `data:image/png;base64,${Buffer.from(png).toString("base64")}`;
  for await (const row of rows) {
    const cells = Object.entries(columns).map(([name, [type]]) => [
      name,
      type === "images" ? (row[name] as Uint8Array[]).map(dataUrl) : row[name],
    ]);
    yield Buffer.from(`${JSON.stringify(Object.fromEntries(cells))}\n`);
  }
}
