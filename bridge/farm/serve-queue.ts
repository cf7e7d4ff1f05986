import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { serialize } from "node:v8";
import { Worker } from "bullmq";
import type { Redis } from "ioredis";
import { poolSize } from "../blender/pool.ts";
import { findInfinigen } from "../infinigen/infinigen.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { packagePath } from "../support/paths.ts";
import { VERSION } from "../support/version.ts";
import type { Workbench } from "../workbench.ts";
import { connectRedis } from "./connection.ts";
import { fetchScene, rootFor } from "./local-scenes.ts";
import { BUILT_IN_TASKS, type Delivery, INFINIGEN, type Order } from "./order.ts";
import { putParcel } from "./parcels.ts";
import { announce, HEARTBEAT_MS, type Machine, queueName } from "./roster.ts";

/** A dead machine's jobs go to another in about this time. */
const LOCK_MS = 8000;

/** Takes jobs from the queue for as long as this process lives. `workbench` must render on this machine. */
export async function serveQueue(
  workbench: Workbench,
  address: string,
  log: (line: string) => void,
): Promise<Machine> {
  const redis = await connectRedis(address);
  const installation = await workbench.pool.installation().catch((error) => {
    redis.disconnect();
    throw error;
  });
  const worker = new Worker<Order>(
    queueName(installation.environment),
    async ({ id = "", data }) => {
      const delivery = await fulfil(workbench, redis, data);
      await putParcel(redis, id, serialize(delivery));
    },
    {
      connection: redis,
      concurrency: poolSize(workbench.env),
      ...{ lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 2, maxStalledCount: 5 },
    },
  );
  worker.on("error", (error) => log(`Redis: ${messageOf(error)}`));
  worker.on("failed", (_, error) => log(`A job failed: ${messageOf(error)}`));
  await worker.waitUntilReady();

  const identity = { ...installation, id: randomUUID(), host: hostname(), version: VERSION };
  const machine = (): Machine => ({ ...identity, workers: workbench.pool.status().workers });
  await announce(redis, machine());
  setInterval(() => announce(redis, machine()).catch(() => {}), HEARTBEAT_MS);
  return machine();
}

async function fulfil(workbench: Workbench, redis: Redis, order: Order): Promise<Delivery> {
  const { job, timeoutSeconds } = order;
  // No other path is taken from the queue: it would open this machine's folders to the sender.
  const pythonPath = [
    ...(job.pythonPath?.includes(BUILT_IN_TASKS) ? [packagePath("tasks")] : []),
    ...(job.pythonPath?.includes(INFINIGEN) ? (await findInfinigen(workbench)).pythonPath : []),
  ];
  try {
    const scene = job.scene === null ? null : await fetchScene(workbench, redis, order, job.scene);
    const result = await workbench.pool.run({ ...job, scene, pythonPath }, { timeoutSeconds });
    // What Blender says of files is told in the sender's paths.
    const root = JSON.stringify(rootFor(workbench, order)).slice(1, -1);
    return {
      result: { ...result, value: JSON.parse(JSON.stringify(result.value ?? null).replaceAll(root, "")) },
    };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}
