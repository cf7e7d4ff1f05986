import { stringify } from "csv-stringify/sync";

export type CsvValue = string | number | boolean | null | undefined;

/** What a spreadsheet would take for a formula, also after blanks and in full-width form. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;

/**
 * RFC 4180 text with a header row. Text that a spreadsheet would run gets an apostrophe in front. Numbers stay
 * numbers, negative ones too, and null is an empty field.
 *
 *     toCsv(["task", "pl"], [["lighting1", 0.02]])
 */
export function toCsv(head: readonly string[], rows: readonly (readonly CsvValue[])[]): string {
  return stringify(
    [head, ...rows].map((row) => row.map(asField)),
    { record_delimiter: "windows", quoted_match: /[\r\n;\t]/ },
  );
}

function asField(value: CsvValue): string {
  return typeof value === "string" && FORMULA.test(value) ? `'${value}` : String(value ?? "");
}
