import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { serialize } from "node:v8";
import { Worker } from "bullmq";
import type { Redis } from "ioredis";
import { InputError, messageOf } from "../../support/errors.ts";
import { packagePath } from "../../support/paths.ts";
import { VERSION } from "../../support/version.ts";
import { findInfinigen, INFINIGEN } from "../infinigen/infinigen.ts";
import { poolSize } from "../pool.ts";
import type { BlenderServices } from "../services.ts";
import { connectRedis, payloadConnection } from "./connection.ts";
import { fetchScene, fetchScriptFiles, pathsForSender, rootFor, trimCopies } from "./local-scenes.ts";
import { announce, HEARTBEAT_MS, type Machine, queueName } from "./machines.ts";
import { PayloadLost, putPayload } from "./payloads.ts";
import { BUILT_IN_TASKS, type JobReply, type QueuedJob } from "./queued-job.ts";

/** A dead machine's jobs go to another in about this time. */
const LOCK_MS = 8000;
const TRIM_MS = 60_000;

/** Takes jobs from the queue for as long as this process lives. The pool must render on this machine. */
export async function serveQueue(
  services: BlenderServices & { env: NodeJS.ProcessEnv },
  address: string,
  log: (line: string) => void,
): Promise<Machine> {
  const redis = await connectRedis(address);
  const installation = await services.pool.installation().catch((error) => {
    redis.disconnect();
    throw error;
  });
  const payloads = payloadConnection(redis);
  const worker = new Worker<QueuedJob>(
    queueName(installation.environment),
    async ({ id = "", data }) => {
      const reply = await runQueued(services, payloads, data);
      await putPayload(payloads, id, serialize(reply));
    },
    {
      connection: redis,
      concurrency: poolSize(services.env),
      ...{ lockDuration: LOCK_MS, stalledInterval: LOCK_MS / 2, maxStalledCount: 5 },
    },
  );
  worker.on("error", (error) => log(`Redis: ${messageOf(error)}`));
  worker.on("failed", (_, error) => log(`A job failed: ${messageOf(error)}`));
  await worker.waitUntilReady();

  const identity = { ...installation, id: randomUUID(), host: hostname(), version: VERSION };
  const machine = (): Machine => ({ ...identity, workers: services.pool.status().workers });
  await announce(redis, machine());
  setInterval(() => announce(redis, machine()).catch(() => {}), HEARTBEAT_MS);
  setInterval(() => trimCopies(services).catch(() => {}), TRIM_MS);
  return machine();
}

async function runQueued(services: BlenderServices, redis: Redis, queued: QueuedJob): Promise<JobReply> {
  const { job, timeoutSeconds } = queued;
  // No other path is taken from the queue: it would open this machine's folders to the sender.
  const pythonPath = [
    ...(job.pythonPath?.includes(BUILT_IN_TASKS) ? [packagePath("tasks")] : []),
    ...(job.pythonPath?.includes(INFINIGEN) ? (await findInfinigen(services)).pythonPath : []),
  ];
  try {
    const moved = pathsForSender(services, queued);
    const scene = job.scene === null ? null : await fetchScene(services, redis, queued, job.scene);
    const beside = await fetchScriptFiles(services, redis, queued);
    const result = await services.pool.run(
      { ...job, scene, beside, pythonPath, ...(job.kind === "save" && { moved }) },
      { timeoutSeconds },
    );
    // Paths in Blender's messages are translated back to the sender's.
    const root = JSON.stringify(rootFor(services, queued)).slice(1, -1);
    return {
      result: { ...result, value: JSON.parse(JSON.stringify(result.value ?? null).replaceAll(root, "")) },
    };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    if (error instanceof PayloadLost) return { lost: true };
    throw error;
  }
}
