import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { HttpBindings } from "@hono/node-server";
import { type Context, Hono } from "hono";
import { setCookie } from "hono/cookie";
import { secureHeaders } from "hono/secure-headers";
import { getMimeType } from "hono/utils/mime";
import { ConsentError } from "../blender/sandbox/consent.ts";
import type { ApiError } from "../protocol/api.ts";
import { NEEDS_CONSENT } from "../protocol/consent.ts";
import { explainFullDisk } from "../support/disk.ts";
import { InputError, messageOf, NotFoundError, SetupError } from "../support/errors.ts";
import { packagePath } from "../support/paths.ts";
import type { Access } from "./access.ts";
import { type Feature, sendBytes } from "./feature.ts";

const YEAR_SECONDS = 365 * 24 * 3600;

const CONTENT_SECURITY_POLICY = {
  defaultSrc: ["'self'"],
  // CodeMirror and Plot write style elements.
  styleSrc: ["'self'", "'unsafe-inline'"],
  imgSrc: ["'self'", "data:", "blob:"],
  objectSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
};

export function createApp(access: Access, features: Feature[]): Hono<{ Bindings: HttpBindings }> {
  const app = new Hono<{ Bindings: HttpBindings }>();
  app.use(secureHeaders({ contentSecurityPolicy: CONTENT_SECURITY_POLICY, strictTransportSecurity: false }));
  app.use(async (context, next) => {
    if (access.isLocal(context.env.incoming.headers)) return next();
    return refuse(
      context,
      403,
      "The bridge answers only its own pages, at localhost. From afar, use an SSH tunnel.",
    );
  });

  for (const { participantRoutes } of features)
    if (participantRoutes) app.route("/api/participant", participantRoutes);
  app.use("/api/*", async (context, next) => {
    if (access.hasToken(context.env.incoming.headers)) return next();
    return refuse(context, 401, "The token is missing or wrong. Open the link that `gymbal` printed.");
  });
  for (const { routes } of features) if (routes) app.route("/api", routes);
  app.all("/api/*", (context) =>
    refuse(context, 404, `There is no route ${context.req.method} ${context.req.path}.`),
  );

  app.get("/assets/:name{[\\w-][\\w.-]*}", (context) =>
    sendPage(context, "assets", context.req.param("name")),
  );
  app.get("*", (context) => {
    const url = new URL(context.req.url);
    if (access.isToken(url.searchParams.get("token") ?? undefined)) {
      setCookie(context, access.cookieName, access.token, {
        httpOnly: true,
        sameSite: "Strict",
        maxAge: YEAR_SECONDS,
      });
      url.searchParams.delete("token");
      return context.redirect(url.href);
    }
    const file = /^\/([\w-]+\.\w+)$/.exec(url.pathname)?.[1];
    return sendPage(context, file ?? "index.html");
  });

  app.onError((thrown, context) => {
    const error = explainFullDisk(thrown);
    if (error instanceof InputError)
      return refuse(context, error instanceof NotFoundError ? 404 : 400, error.message);
    if (error instanceof ConsentError) return refuse(context, NEEDS_CONSENT, error.message);
    if (error instanceof SetupError) return refuse(context, 503, error.message);
    if (!context.req.raw.signal.aborted) console.error(error);
    return refuse(context, 500, messageOf(error));
  });
  return app;
}

function refuse(
  context: Context,
  status: 400 | 401 | 403 | 404 | 428 | 500 | 503,
  message: string,
): Response {
  return context.json({ error: { message } } satisfies ApiError, status);
}

async function sendPage(context: Context, ...parts: string[]): Promise<Response> {
  const path = packagePath("dist", "renderer", ...parts);
  if (!existsSync(path)) throw new NotFoundError(`The app has no ${parts.join("/")}. Try \`npm run build\`.`);
  return sendBytes(context, await readFile(path), {
    "Content-Type": getMimeType(path) ?? "application/octet-stream",
    "Cache-Control": parts[0] === "assets" ? `max-age=${YEAR_SECONDS}, immutable` : "no-cache",
  });
}
