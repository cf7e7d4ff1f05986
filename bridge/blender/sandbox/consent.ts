import type { ConsentState } from "../../protocol/consent.ts";
import type { Documents } from "../../store/documents.ts";
import { SetupError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import { type Installation, SANDBOX_REMEDY, sandboxWarning } from "../installation.ts";
import { whyNoSandbox } from "./choose.ts";

const SETTING = "unsandboxed-consent";
/** The values of `GYMBAL_SANDBOX` that count as consent. */
const CONSENTING_VALUES = ["off", "optional"];

/** A script would run without a sandbox, and the user has not agreed to that. */
export class ConsentError extends SetupError {
  constructor(reason: string) {
    super(
      `There is no sandbox, so an agent's script could reach your files and the network. ${reason} ` +
        `If you accept that, agree once with \`gymbal consent give\`, or in the app's Settings. ${SANDBOX_REMEDY}`,
    );
  }
}

/** For a candidate that is about to run. Without a sandbox it throws or, with consent, warns. */
export function checkContainment(installation: Installation, hasConsent: () => boolean): void {
  const { containment } = installation;
  if (!containment.sandbox && !hasConsent()) throw new ConsentError(containment.reason);
  const warning = sandboxWarning(installation);
  if (warning) warn(warning);
}

interface Workers {
  readonly remote: boolean;
  installation(): Promise<Installation>;
  status(): { environment: unknown };
}

/** The user's agreement that scripts other than a task's own may run where there is no sandbox. */
export class SandboxConsent {
  readonly #settings: Documents<string>;
  readonly #env: NodeJS.ProcessEnv;
  #whyNoSandbox: Promise<string | null> | null = null;

  constructor(settings: Documents<string>, env: NodeJS.ProcessEnv) {
    this.#settings = settings;
    this.#env = env;
  }

  /** Read anew each time, since another process may have changed it. */
  state(): ConsentState {
    const variable = CONSENTING_VALUES.find((value) => value === this.#env.GYMBAL_SANDBOX) ?? null;
    return { givenAt: this.#settings.get(SETTING), variable };
  }

  isGiven(): boolean {
    const { givenAt, variable } = this.state();
    return givenAt !== null || variable !== null;
  }

  set(given: boolean): void {
    if (given) this.#settings.put(SETTING, new Date().toISOString());
    else this.#settings.delete(SETTING);
  }

  /**
   * Throws if the pool would refuse to run a candidate. It starts no Blender, so call it before work that costs time or
   * money. The machines of a queue each check their own consent.
   */
  async require(pool: Workers): Promise<void> {
    if (pool.remote || this.isGiven()) return;
    const reason = await this.#missingSandbox(pool);
    if (reason !== null) throw new ConsentError(reason);
  }

  async #missingSandbox(pool: Workers): Promise<string | null> {
    if (pool.status().environment === null) {
      this.#whyNoSandbox ??= whyNoSandbox(this.#env);
      return this.#whyNoSandbox;
    }
    const { containment } = await pool.installation();
    return containment.sandbox ? null : containment.reason;
  }
}
