/** `messages` is a list of JSON objects, and `images` a list of PNG files. */
export type ColumnType = "string" | "number" | "messages" | "images";
export type Row = Record<string, string | number | object[] | Uint8Array[]>;

/** One kind of data set. Its rows are made as they are read, and none is kept. */
export interface Table {
  /** Paragraphs for its card. */
  about: string[];
  columns: Record<string, [type: ColumnType, meaning: string]>;
  rows: AsyncIterable<Row>;
}
