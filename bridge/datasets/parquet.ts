import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import type { ColumnType, Row, Table } from "./table.ts";

/** A group of rows is held in memory until it is written. Readers also load a whole group at a time. */
const GROUP_ROWS = 100;
const GROUP_PICTURE_BYTES = 16 * 1024 ** 2;

type Shape = Omit<SchemaElement, "name">;
const TEXT: Shape = { type: "BYTE_ARRAY", converted_type: "UTF8" };

const field = (name: string, shape: Shape): SchemaElement => ({
  name,
  repetition_type: "OPTIONAL",
  ...shape,
});
const list = (name: string, element: Shape): SchemaElement[] => [
  field(name, { converted_type: "LIST", num_children: 1 }),
  { name: "list", repetition_type: "REPEATED", num_children: 1 },
  field("element", element),
];

/** Each type in Parquet, and as a feature of Hugging Face's `datasets`. */
const TYPES: Record<ColumnType, { schema(name: string): SchemaElement[]; feature: object }> = {
  string: { schema: (name) => [field(name, TEXT)], feature: { _type: "Value", dtype: "string" } },
  number: {
    schema: (name) => [field(name, { type: "DOUBLE" })],
    feature: { _type: "Value", dtype: "float64" },
  },
  // As structs, every tool call would get the arguments of all the others, as nulls.
  messages: {
    schema: (name) => list(name, { type: "BYTE_ARRAY", converted_type: "JSON" }),
    feature: { _type: "List", feature: { _type: "Json" } },
  },
  images: {
    schema: (name) => [
      ...list(name, { num_children: 2 }),
      field("bytes", { type: "BYTE_ARRAY" }),
      field("path", TEXT),
    ],
    feature: { _type: "List", feature: { _type: "Image" } },
  },
};

export async function* asParquet({ columns, rows }: Table): AsyncGenerator<Uint8Array> {
  const types = Object.entries(columns).map(([name, [type]]) => ({ name, type }));
  const features = Object.fromEntries(types.map(({ name, type }) => [name, TYPES[type].feature]));
  const buffer = new ByteWriter();
  const parquet = new ParquetWriter({
    writer: buffer,
    schema: [
      { name: "root", num_children: types.length },
      ...types.flatMap(({ name, type }) => TYPES[type].schema(name)),
    ],
    // Statistics would keep whole messages in the footer, for every group.
    statistics: false,
    kvMetadata: [{ key: "huggingface", value: JSON.stringify({ info: { features } }) }],
  });
  const drain = (): Uint8Array => {
    const written = buffer.getBytes().slice();
    buffer.index = 0;
    return written;
  };
  const pictureColumns = types.flatMap(({ name, type }) => (type === "images" ? name : []));
  for await (const group of inGroups(rows, pictureColumns)) {
    const columnData = types.map(({ name, type }) => {
      if (type !== "images") return { name, data: group.map((row) => row[name]) };
      const data = group.map((row) => (row[name] as Uint8Array[]).map((bytes) => ({ bytes, path: null })));
      return { name, data, codec: "UNCOMPRESSED" as const };
    });
    await parquet.write({ columnData });
    yield drain();
  }
  await parquet.finish();
  yield drain();
}

async function* inGroups(rows: Table["rows"], pictureColumns: string[]): AsyncGenerator<Row[]> {
  const group: Row[] = [];
  let bytes = 0;
  for await (const row of rows) {
    group.push(row);
    for (const png of pictureColumns.flatMap((name) => row[name] as Uint8Array[])) bytes += png.length;
    if (group.length < GROUP_ROWS && bytes < GROUP_PICTURE_BYTES) continue;
    yield group.splice(0);
    bytes = 0;
  }
  if (group.length > 0) yield group;
}
