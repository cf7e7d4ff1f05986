import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { parse } from "hono/utils/cookie";
import type { Store } from "../store/store.ts";
import { sha256 } from "../support/hash.ts";

/** Who may talk to the bridge. The token is kept with the store, so that links outlive a restart. */
export class Access {
  readonly token: string;
  /** Cookies ignore ports, so two stores on one machine need two names. */
  readonly cookieName: string;

  constructor({ database, settings }: Store) {
    this.token = database.transaction(() => {
      const token = settings.get("token") ?? randomBytes(24).toString("hex");
      settings.put("token", token);
      return token;
    });
    this.cookieName = `gymbal-${sha256(this.token).slice(0, 8)}`;
  }

  /** Refuses DNS rebinding and other sites' pages. Any port passes, since an SSH tunnel may change it. */
  isLocal({
    host = "",
    origin,
    "sec-fetch-site": site,
    "sec-fetch-mode": mode,
  }: IncomingHttpHeaders): boolean {
    const isEmbedded = site !== undefined && !["same-origin", "none"].includes(site) && mode !== "navigate";
    const isLoopback = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/.test(host);
    return isLoopback && !isEmbedded && (origin === undefined || origin === `http://${host}`);
  }

  hasToken({ authorization, cookie = "" }: IncomingHttpHeaders): boolean {
    return (
      this.isToken(authorization?.replace(/^Bearer /, "")) || this.isToken(parse(cookie)[this.cookieName])
    );
  }

  isToken(given: string | undefined): boolean {
    return (
      given !== undefined && timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(this.token)))
    );
  }
}
