import { type ChildProcess, execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, type Socket } from "node:net";
import { join } from "node:path";
import { pipeline, Transform } from "node:stream";
import { createServer, type Server } from "node:tls";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import which from "which";
import { trimCopies } from "../../bridge/blender/queue/local-scenes.ts";
import { type Bridge, startEpisode } from "../episodes/client.ts";
import { openWorkbench, startBridge, tempFolder } from "../support/bridge.ts";
import { freePort, hasRedis, startMachine, startRedis } from "../support/redis.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const BYTES_A_MS = 2000;
/** It takes 13 s on that link, and a lock lasts 8. */
const LARGE_BYTES = 26_000_000;

describe.skipIf(!hasRedis || !which.sync("openssl", { nothrow: true }))(
  "a machine behind a slow TLS link",
  () => {
    let port: number;
    let redis: ChildProcess;
    let proxy: Server;
    let machine: Awaited<ReturnType<typeof startMachine>>;
    let bridge: Bridge;
    const serverNames = new Set<unknown>();

    function relay(client: Socket) {
      const slow = new Transform({
        transform: (chunk, _, done) => void setTimeout(done, chunk.length / BYTES_A_MS, null, chunk),
      });
      pipeline(client, connect(port, "127.0.0.1"), slow, client, () => client.destroy());
    }

    beforeAll(async () => {
      port = await freePort();
      redis = await startRedis(port);
      const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(tempFolder(), name));
      const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost".split(" ");
      execFileSync("openssl", [...request, "-keyout", key, "-out", cert], { stdio: "ignore" });
      proxy = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (client) => {
        serverNames.add(client.servername);
        relay(client);
      });
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      const address = `rediss://localhost:${(proxy.address() as AddressInfo).port}`;
      machine = await startMachine(address, { NODE_EXTRA_CA_CERTS: cert });
      bridge = await startBridge({ env: { GYMBAL_QUEUE: `redis://127.0.0.1:${port}` } });
    });

    afterAll(async () => {
      await bridge?.close();
      machine?.child.kill();
      redis?.kill();
      proxy?.close();
    });

    test("names the server on every connection", () => {
      expect([...serverNames]).toEqual(["localhost"]);
    });

    test("keeps its lock while a large file comes", async () => {
      const path = join(tempFolder(), "large.bin");
      writeFileSync(path, randomBytes(LARGE_BYTES));
      const beside = { modules: {}, files: { "large.bin": path } };
      const job = {
        scene: null,
        script: "print(os.path.getsize('large.bin'))",
        beside,
        kind: "poses",
      };
      expect((await bridge.workbench.pool.run(job)).output).toBe(`${LARGE_BYTES}\n`);
      const client = new Redis(port, "127.0.0.1");
      const [stream] = await client.keys("bull:*:events");
      const events = (await client.xrange(stream, "-", "+")).map(([, fields]) => fields[1]);
      client.disconnect();
      expect([events.filter((event) => /active|stalled/.test(event)), machine.seen.stderr]).toEqual([
        ["active"],
        expect.not.stringMatching(/lock/i),
      ]);
    });

    test("gives every step its reward although Redis restarts and forgets all", async () => {
      const tasks = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
      const episodes = await Promise.all([1, 2].map(() => startEpisode(bridge, { tasks })));
      const steps = [TINY_GOAL, TINY_START].map((script, index) =>
        episodes[index].step(`${script}import time; time.sleep(1)`),
      );
      const client = new Redis(port, "127.0.0.1");
      const [active] = (await client.keys("bull:*:meta")).map((key) => key.replace(/meta$/, "active"));
      await expect.poll(() => client.llen(active), { interval: 10 }).toBe(1);
      client.disconnect();
      redis.kill("SIGKILL");
      await once(redis, "exit");
      redis = await startRedis(port);
      expect((await Promise.all(steps)).map(({ reward }) => reward)).toEqual([1, 0]);
    });
  },
);

test("a machine keeps a bounded number of other machines' scenes, and all that it has just used", async () => {
  const workbench = openWorkbench();
  const folder = join(workbench.home, "cache", "farm");
  for (let scene = 0; scene < 210; scene++) mkdirSync(join(folder, `${scene}`), { recursive: true });
  await trimCopies(workbench);
  expect(readdirSync(folder)).toHaveLength(210);
  await trimCopies(workbench, Date.now() + 3600_000);
  expect(readdirSync(folder)).toHaveLength(200);
  await workbench.close();
});
