import { readFile } from "node:fs/promises";
import { z } from "zod";
import { type Embed, modelInput, openEmbedder, type Preparation } from "./embedder.ts";
import { OnnxGraph } from "./onnx-graph.ts";

/** As the model's `preprocessor_config.json` has it. */
const PREPARATION: Preparation = {
  shortSide: 256,
  channels: [
    { mean: 0.485, deviation: 0.229 },
    { mean: 0.456, deviation: 0.224 },
    { mean: 0.406, deviation: 0.225 },
  ],
};
const [LAYERS, WIDTH, HEADS, PATCH] = [12, 384, 6, 14];
/** Patches along a side: of our pictures, and of those that the position embeddings were trained for. */
const [GRID, TRAINED_GRID] = [16, 37];
const TOKENS = 1 + GRID ** 2;

const Entry = z.object({ shape: z.array(z.number()), data_offsets: z.tuple([z.number(), z.number()]) });

/** DINOv2-small from its publisher's safetensors. It gives the class token, which is `Dinov2Model`'s pooled output. */
export async function openDino(path: string): Promise<Embed> {
  return openEmbedder(buildModel(await readFile(path)), (png) => modelInput(png, PREPARATION));
}

function buildModel(file: Buffer): Buffer {
  const dataStart = 8 + Number(file.readBigUInt64LE(0));
  const header = JSON.parse(file.toString("utf8", 8, dataStart));
  const graph = new OnnxGraph();
  const weight = (name: string): string => {
    const {
      shape,
      data_offsets: [from, to],
    } = Entry.parse(header[name]);
    return graph.floats(shape, file.subarray(dataStart + from, dataStart + to));
  };
  const withBias = (name: string): string[] => [weight(`${name}.weight`), weight(`${name}.bias`)];
  const reshape = (x: string, ...shape: number[]) => graph.node("Reshape", [x, graph.integers(...shape)]);
  const transpose = (x: string, ...perm: number[]) => graph.node("Transpose", [x], { perm });
  const rows = (x: string, from: number, to: number) =>
    graph.node("Slice", [x, graph.integers(from), graph.integers(to)]);
  const linear = (x: string, name: string) => graph.node("Gemm", [x, ...withBias(name)], { transB: 1 });
  const norm = (x: string, name: string) =>
    graph.node("LayerNormalization", [x, ...withBias(name)], { epsilon: Float32Array.of(1e-6) });
  const tokensOf = (grid: string) => transpose(reshape(grid, WIDTH, GRID ** 2), 1, 0);

  const patches = graph.node(
    "Conv",
    [graph.input("pixel_values"), ...withBias("embeddings.patch_embeddings.projection")],
    {
      strides: [PATCH, PATCH],
    },
  );
  const places = reshape(weight("embeddings.position_embeddings"), 1 + TRAINED_GRID ** 2, WIDTH);
  const trained = reshape(
    transpose(rows(places, 1, 1 + TRAINED_GRID ** 2), 1, 0),
    1,
    WIDTH,
    TRAINED_GRID,
    TRAINED_GRID,
  );
  const resized = graph.node("Resize", [trained, "", "", graph.integers(1, WIDTH, GRID, GRID)], {
    mode: "cubic",
  });
  const classToken = graph.node("Add", [
    reshape(weight("embeddings.cls_token"), 1, WIDTH),
    rows(places, 0, 1),
  ]);
  let x = graph.node("Concat", [classToken, tokensOf(graph.node("Add", [patches, resized]))], { axis: 0 });

  const scale = graph.floats([], new Uint8Array(Float32Array.of((WIDTH / HEADS) ** -0.5).buffer));
  for (let layer = 0; layer < LAYERS; layer++) {
    const at = (name: string) => `encoder.layer.${layer}.${name}`;
    const add = (update: string, name: string) =>
      graph.node("Add", [x, graph.node("Mul", [update, weight(at(name))])]);
    const normed = norm(x, at("norm1"));
    const heads = (name: string, ...perm: number[]) =>
      transpose(
        reshape(linear(normed, at(`attention.attention.${name}`)), TOKENS, HEADS, WIDTH / HEADS),
        ...perm,
      );
    const scores = graph.node("MatMul", [
      graph.node("Mul", [heads("query", 1, 0, 2), scale]),
      heads("key", 1, 2, 0),
    ]);
    const mixed = graph.node("MatMul", [graph.node("Softmax", [scores]), heads("value", 1, 0, 2)]);
    x = add(
      linear(reshape(transpose(mixed, 1, 0, 2), TOKENS, WIDTH), at("attention.output.dense")),
      "layer_scale1.lambda1",
    );
    const hidden = graph.node("Gelu", [linear(norm(x, at("norm2")), at("mlp.fc1"))]);
    x = add(linear(hidden, at("mlp.fc2")), "layer_scale2.lambda1");
  }
  return graph.finish(norm(rows(x, 0, 1), "layernorm"), "image_embeds");
}
