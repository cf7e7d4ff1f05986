import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Meter } from "../../bridge/metrics/meter.ts";
import { downloadFromHub } from "../../bridge/support/download.ts";
import { sha256 } from "../../bridge/support/hash.ts";
import { tempFolder } from "./bridge.ts";

const CONTENT = Buffer.from(Uint8Array.from({ length: 200_000 }, (_, i) => i % 251));
const file = () => ({
  repo: "datasets/a/b",
  path: "c.zip",
  title: "the archive",
  to: join(tempFolder(), "c.zip"),
  sha256: sha256(CONTENT),
});

const withRanges: RequestListener = (request, response) => {
  const from = Number(/\d+/.exec(request.headers.range ?? "0"));
  if (from >= CONTENT.length) response.writeHead(416, { "Content-Range": `bytes */${CONTENT.length}` }).end();
  else
    response
      .writeHead(from > 0 ? 206 : 200, { "Content-Length": CONTENT.length - from })
      .end(CONTENT.subarray(from));
};

/** Becomes the hub, in place of any before it. */
async function serve(listener: RequestListener) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    listener(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  vi.stubEnv("HF_ENDPOINT", `${origin}/`);
  vi.stubEnv("HF_HUB_OFFLINE", "0");
  return { origin, requests };
}

afterEach(() => vi.unstubAllEnvs());

test("follows the hub's redirect without passing the token on, and fetches once for two callers", async () => {
  const storage = await serve(withRanges);
  const hub = await serve((_, response) => response.writeHead(302, { Location: storage.origin }).end());
  vi.stubEnv("HF_TOKEN", "made-up");
  const download = { ...file(), onProgress: vi.fn() };
  await Promise.all([downloadFromHub(download), downloadFromHub(download)]);
  expect(readFileSync(download.to).equals(CONTENT)).toBe(true);
  expect(hub.requests.map(({ url, headers }) => [url, headers.authorization])).toEqual([
    ["/datasets/a/b/resolve/main/c.zip", "Bearer made-up"],
  ]);
  expect(storage.requests[0].headers.authorization).toBeUndefined();
  expect(download.onProgress).toHaveBeenLastCalledWith(expect.objectContaining({ fraction: 1 }));
});

test("goes on from where a connection broke", async () => {
  let breakOff = () => {};
  const { requests } = await serve((request, response) => {
    if (request.headers.range) return withRanges(request, response);
    response.writeHead(200, { "Content-Length": CONTENT.length }).write(CONTENT.subarray(0, 1000));
    breakOff = () => response.destroy();
  });
  const download = { ...file(), onProgress: () => breakOff() };
  await downloadFromHub(download);
  expect(requests.map(({ headers }) => headers.range)).toEqual([undefined, "bytes=1000-"]);
  expect(readFileSync(download.to).equals(CONTENT)).toBe(true);
});

test.each([
  ["whole", CONTENT, withRanges],
  ["too long", Buffer.concat([CONTENT, CONTENT]), withRanges],
  ["of no use to a server without ranges", CONTENT.subarray(0, 9), (_, response) => response.end(CONTENT)],
] as [string, Buffer, RequestListener][])(
  "copes with an earlier part that is %s",
  async (_, part, listener) => {
    await serve(listener);
    const download = file();
    writeFileSync(`${download.to}.partial`, part);
    await downloadFromHub(download);
    expect(readFileSync(download.to).equals(CONTENT)).toBe(true);
  },
);

test("keeps the part when it is cancelled", async () => {
  await serve((_, response) => response.writeHead(200).write(CONTENT.subarray(0, 1000)));
  const cancel = new AbortController();
  const download = { ...file(), signal: cancel.signal, onProgress: () => cancel.abort(new Error("enough")) };
  await expect(downloadFromHub(download)).rejects.toThrow("enough");
  expect([existsSync(download.to), readFileSync(`${download.to}.partial`).length]).toEqual([false, 1000]);
});

test("names the remedy for a refusal and for a dead connection, and sends nothing when offline", async () => {
  await serve((_, response) => response.writeHead(401).end());
  await expect(downloadFromHub(file())).rejects.toThrow(/401.*HF_TOKEN/);
  const { requests } = await serve((request) => request.destroy());
  await expect(downloadFromHub(file())).rejects.toThrow(/Check the network/);
  vi.stubEnv("HF_HUB_OFFLINE", "1");
  await expect(downloadFromHub(file())).rejects.toThrow(/HF_HUB_OFFLINE/);
  expect(requests).toHaveLength(1);
});

test("the meter asks for CLIP's pinned file, and discards anything else that comes back", async () => {
  const { requests } = await serve(withRanges);
  vi.stubEnv("GYMBAL_CLIP", "");
  const home = tempFolder();
  expect(await new Meter(home).prepareClip()).toMatch(/wrong checksum/);
  expect(requests[0].url).toMatch(
    /^\/Xenova\/clip-vit-base-patch32\/resolve\/\w{40}\/onnx\/vision_model.onnx$/,
  );
  expect(existsSync(join(home, "models", "clip-vit-base-patch32", "vision_model.onnx"))).toBe(false);
});
