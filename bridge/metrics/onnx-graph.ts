/** Writes the few parts of ONNX's protocol buffer that a fixed graph needs. The field numbers are `onnx.proto`'s. */

const [FLOAT, INT64] = [1, 7];
const [INT_ATTRIBUTE, FLOAT_ATTRIBUTE, STRING_ATTRIBUTE, INTS_ATTRIBUTE] = [2, 1, 3, 7];
const [IR_VERSION, OPSET] = [9, 20];

/** A `Float32Array` of one value is a float. */
type Attribute = number | string | number[] | Float32Array;

/** Each method returns the name of the value that it adds. */
export class OnnxGraph {
  readonly #fields: Buffer[] = [];

  input(name: string): string {
    this.#fields.push(field(11, floatValue(name)));
    return name;
  }

  floats(shape: number[], bytes: Uint8Array): string {
    return this.#tensor(FLOAT, shape, bytes);
  }

  integers(...values: number[]): string {
    return this.#tensor(INT64, [values.length], new Uint8Array(BigInt64Array.from(values, BigInt).buffer));
  }

  node(
    type: string,
    inputs: string[],
    attributes: Record<string, Attribute> = {},
    name = this.#newName(),
  ): string {
    const parts = [...inputs.map((input) => field(1, input)), field(2, name), field(4, type)];
    const settings = Object.entries(attributes).map(([key, value]) =>
      field(5, [field(1, key), ...attribute(value)]),
    );
    this.#fields.push(field(1, [...parts, ...settings]));
    return name;
  }

  /** The whole model, with `value` as its output `name`. */
  finish(value: string, name: string): Buffer {
    this.node("Identity", [value], {}, name);
    const graph = [...this.#fields, field(2, "model"), field(12, floatValue(name))];
    return Buffer.concat([field(1, IR_VERSION), field(7, graph), field(8, [field(2, OPSET)])]);
  }

  #tensor(type: number, shape: number[], bytes: Uint8Array): string {
    const name = this.#newName();
    this.#fields.push(
      field(5, [...shape.map((side) => field(1, side)), field(2, type), field(8, name), field(9, [bytes])]),
    );
    return name;
  }

  #newName(): string {
    return `v${this.#fields.length}`;
  }
}

function floatValue(name: string): Buffer[] {
  return [field(1, name), field(2, [field(1, [field(1, FLOAT)])])];
}

function attribute(value: Attribute): Uint8Array[] {
  if (typeof value === "number") return [field(3, value), field(20, INT_ATTRIBUTE)];
  if (typeof value === "string") return [field(4, value), field(20, STRING_ATTRIBUTE)];
  if (Array.isArray(value)) return [...value.map((each) => field(8, each)), field(20, INTS_ATTRIBUTE)];
  return [varint(2 * 8 + 5), new Uint8Array(value.buffer), field(20, FLOAT_ATTRIBUTE)];
}

/** A whole number from 0, a text, or the bytes of a message. */
function field(number: number, value: number | string | Uint8Array[]): Buffer {
  if (typeof value === "number") return Buffer.concat([varint(number * 8), varint(value)]);
  const parts = typeof value === "string" ? [Buffer.from(value)] : value;
  return Buffer.concat([
    varint(number * 8 + 2),
    varint(parts.reduce((sum, { length }) => sum + length, 0)),
    ...parts,
  ]);
}

function varint(value: number): Buffer {
  return value < 128
    ? Buffer.of(value)
    : Buffer.concat([Buffer.of(128 + (value % 128)), varint(Math.floor(value / 128))]);
}
