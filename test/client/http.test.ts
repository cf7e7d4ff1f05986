import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { send } from "../../renderer/client/http.ts";

let received: string[];
let address: string;
const server = createServer(async (request, response) => {
  const body = await text(request);
  response.statusCode = body === '"bad"' ? 400 : 200;
  response.end(String(received.push(body)));
});

beforeAll(async () => {
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
});
beforeEach(() => {
  received = [];
});
afterAll(() => void server.close());

const post = (body: string) => send<number>("POST", address, body);

test("a repeat of an unanswered request shares its answer, and a later one is sent", async () => {
  expect(await Promise.all([post("run"), post("run")])).toEqual([1, 1]);
  expect(await post("run")).toBe(2);
});

test("a request is no repeat once another has come between", async () => {
  await Promise.all([post("pause"), post("resume"), post("pause")]);
  expect(received).toHaveLength(3);
});

test("a refused request can be sent again", async () => {
  await expect(post("bad")).rejects.toThrow("400");
  await expect(post("bad")).rejects.toThrow("400");
  expect(received).toHaveLength(2);
});
