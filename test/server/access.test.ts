import { once } from "node:events";
import { request } from "node:http";
import { afterAll, expect, test } from "vitest";
import { WebSocket } from "ws";
import { startServer } from "../../bridge/server/server.ts";
import { startBridge } from "../support/bridge.ts";

const bridge = await startBridge();
const { origin, token } = bridge.server;
const authorization = `Bearer ${token}`;
afterAll(() => bridge.close());

/** fetch would not send a Host of our choosing. */
async function statusOf(path: string, headers: Record<string, string>) {
  const [response] = await once(request(`${origin}${path}`, { headers }).end(), "response");
  response.resume();
  return response.statusCode;
}

const REFUSED: [Record<string, string>, number][] = [
  [{}, 401],
  [{ authorization: "Bearer wrong" }, 401],
  [{ authorization, host: "rebound.example" }, 403],
  [{ authorization, origin: "http://other.example" }, 403],
  [{ authorization, origin: "http://127.0.0.1:1" }, 403],
  [{ authorization, "sec-fetch-site": "same-site", "sec-fetch-mode": "no-cors" }, 403],
];

test.each(REFUSED)("routes and sockets refuse %j", async (headers, status) => {
  expect(await statusOf("/api/runs", headers)).toBe(status);
  const socket = new WebSocket(`${origin.replace("http", "ws")}/api/runs/x/live`, { headers });
  expect(String((await once(socket, "error"))[0])).toContain(String(status));
});

test("the link's token becomes a cookie and leaves the address", async () => {
  const response = await fetch(bridge.link("/runs?a=1"), { redirect: "manual" });
  expect(response.headers.get("location")).toBe(`${origin}/runs?a=1`);
  const cookie = response.headers.get("set-cookie") as string;
  expect(cookie).toMatch(/HttpOnly.*SameSite=Strict/);
  expect(await statusOf("/api/runs", { cookie: cookie.split(";")[0], host: "localhost:9" })).toBe(200);
});

test("pages carry a content security policy, and no path leads out of the app's folder", async () => {
  expect((await fetch(origin)).headers.get("content-security-policy")).toContain("default-src 'self'");
  const response = await fetch(`${origin}/assets/..%2F..%2F..%2Fpackage.json`);
  expect(await response.text()).not.toContain("dependencies");
});

test.each([
  ["/runs", { config: { task: "blendshape1", depth: 0 } }, 400, /config\.depth/],
  ["/runs", { config: { task: "nothing" } }, 404, /no task or folder "nothing"/],
  ["/runs", { config: { task: "blendshape1", generator: "openai/gpt-4o" } }, 503, /OPENAI_API_KEY/],
  ["/runs/none/control", { action: "pause" }, 404, /no run none/],
])("bad input to %s is named, and leaves no run", async (path, body, status, message) => {
  const response = await bridge.request(path, body);
  expect([response.status, await response.json()]).toEqual([
    status,
    { error: { message: expect.stringMatching(message) } },
  ]);
  expect(bridge.workbench.store.runs.list().total).toBe(0);
});

test("a port in use is named", async () => {
  const { port } = new URL(origin);
  await expect(startServer(bridge.workbench, Number(port))).rejects.toThrow(`Cannot listen on port ${port}`);
});
