import { constants, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { copyFile, link, mkdir, realpath, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { KeyedMutex } from "../../support/async.ts";
import type { Cell, Sandbox, SandboxOptions } from "./sandbox.ts";

const SYSTEM = [
  "/usr",
  "/bin",
  "/sbin",
  "/lib",
  "/lib32",
  "/lib64",
  "/etc",
  "/sys",
  "/nix/store",
  "/opt/rocm",
];
const GPU_DEVICES = /^(nvidia.*|dri|kfd|dxg)$/;
/** Number of newly exposed files after which links to deleted files are removed. */
const SWEEP_AFTER = 200;

/**
 * Linux. The workers' root is a read-only folder that starts empty. A scene or texture is linked into it at its
 * own path when a job needs it, so a running worker sees new files, and never their neighbours.
 */
export class Bubblewrap implements Sandbox {
  readonly name = "bubblewrap";
  readonly #program: string;
  readonly #options: SandboxOptions;
  readonly #exposed = new Map<string, string>();
  readonly #locks = new KeyedMutex();
  #sinceSweep = 0;

  constructor(program: string, options: SandboxOptions) {
    this.#program = program;
    this.#options = options;
  }

  wrap(command: string[], { scratch, socket, readable, writable = [] }: Cell): string[] {
    const { folder, runtime, secret } = this.#options;
    const shown = [...SYSTEM, ...runtime, ...readable, socket].filter((path) => existsSync(path));
    const hidden = secret.filter(
      (path) => existsSync(path) && shown.some((above) => path.startsWith(`${above}/`)),
    );
    const mounts = [
      ...shown.map((path) => ({ path, flags: ["--ro-bind", path, path] })),
      ...hidden.map((path) => ({ path, flags: ["--tmpfs", path] })),
      ...[scratch, ...writable].map((path) => ({ path, flags: ["--bind", path, path] })),
      { path: "/proc", flags: ["--proc", "/proc"] },
      { path: "/dev", flags: ["--dev", "/dev"] },
    ].sort((a, b) => a.path.length - b.path.length);
    for (const { path } of mounts) this.#makeMountPoint(path);
    const gpus = readdirSync("/dev").flatMap((name) => (GPU_DEVICES.test(name) ? `/dev/${name}` : []));
    return [
      ...[this.#program, "--unshare-all", "--die-with-parent", "--cap-drop", "ALL", "--ro-bind", folder, "/"],
      ...mounts.flatMap(({ flags }) => flags),
      ...gpus.flatMap((path) => ["--dev-bind", path, path]),
      ...["--chdir", scratch, "--", ...command],
    ];
  }

  async expose(files: string[]): Promise<string[]> {
    await Promise.all(files.map((path) => this.#locks.run(path, () => this.#mirror(path))));
    if (this.#sinceSweep >= SWEEP_AFTER) await this.#sweep();
    // These lie under a mount, which covers the link.
    const { runtime, secret } = this.#options;
    const covered = secret.filter((path) =>
      [...SYSTEM, ...runtime].some((above) => path.startsWith(`${above}/`)),
    );
    return files.filter((path) => covered.some((above) => path.startsWith(`${above}/`)));
  }

  async #mirror(path: string): Promise<void> {
    const status = await stat(path).catch(() => null);
    const stamp = `${status?.ino} ${status?.size} ${status?.mtimeMs}`;
    if (!status?.isFile() || this.#exposed.get(path) === stamp) return;
    const inside = join(this.#options.folder, path);
    await mkdir(dirname(inside), { recursive: true });
    await rm(inside, { force: true });
    await link(await realpath(path), inside).catch(() => copyFile(path, inside, constants.COPYFILE_FICLONE));
    this.#exposed.set(path, stamp);
    this.#sinceSweep++;
  }

  /**
   * Removes links to deleted files, such as scenes trimmed from the cache, which would otherwise keep using the disk.
   */
  async #sweep(): Promise<void> {
    this.#sinceSweep = 0;
    for (const path of [...this.#exposed.keys()]) {
      await this.#locks.run(path, async () => {
        if (existsSync(path)) return;
        this.#exposed.delete(path);
        await rm(join(this.#options.folder, path), { force: true });
      });
    }
  }

  #makeMountPoint(path: string): void {
    const inside = join(this.#options.folder, path);
    const isFolder = statSync(path).isDirectory();
    mkdirSync(isFolder ? inside : dirname(inside), { recursive: true });
    if (!existsSync(inside)) writeFileSync(inside, "");
  }
}
