import { BlockList, isIP } from "node:net";
import type { Dispatcher, RequestInit as UndiciInit } from "undici";
import { SetupError } from "./errors.ts";

const LOOPBACK = subnets("127.0.0.0/8", "0.0.0.0/32", "::1/128");

function subnets(...ranges: string[]): (host: string) => boolean {
  const family = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");
  const list = new BlockList();
  for (const [address = "", bits] of ranges.map((range) => range.split("/"))) {
    list.addSubnet(address, Number(bits), family(address));
  }
  return (host) => isIP(host) !== 0 && list.check(host, family(host));
}

function hostOf(url: string): string {
  return new URL(url).hostname.replace(/^\[|\]$/g, "");
}

export function isLoopback(url: string): boolean {
  return LOOPBACK(hostOf(url)) || /(^|\.)localhost$/.test(hostOf(url));
}

/** The proxy that `env` names for an address, unless NO_PROXY exempts it. Lower case wins, as in curl. */
export function proxyFor(url: string, env: NodeJS.ProcessEnv): { variable: string; url: string } | null {
  const forHttps = new URL(url).protocol === "https:" ? ["https_proxy", "HTTPS_PROXY"] : [];
  const variable = [...forHttps, "http_proxy", "HTTP_PROXY"].find((name) => env[name]?.trim());
  if (!variable) return null;
  const value = env[variable]?.trim() ?? "";
  const proxy = value.includes("://") ? value : `http://${value}`;
  if (!/^(https?|socks5?):/i.test(proxy) || !URL.canParse(proxy)) {
    // The value is not quoted, since it may hold a password.
    throw new SetupError(`${variable} must be a proxy's address, such as http://proxy.example.com:3128.`);
  }
  // A proxy on another machine cannot reach a server that listens on this one's loopback.
  return isLoopback(url) && !isLoopback(proxy) ? null : { variable, url: proxy };
}

/** A sentence for the message of a failed connection, with a leading space. Empty where no proxy is set. */
export function proxyAdvice(url: string, env: NodeJS.ProcessEnv): string {
  const proxy = proxyFor(url, env);
  return proxy ? ` Check the proxy in ${proxy.variable} too, and NO_PROXY.` : "";
}

const dispatchers = new Map<string, Dispatcher>();

/**
 * `fetch` for all that leaves the machine. It honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY.
 * It waits for ever on a silent server, so the caller must bring a signal that ends the wait.
 */
export async function fetchOutside(url: string, init: RequestInit, env = process.env): Promise<Response> {
  const { EnvHttpProxyAgent, fetch } = await import("undici");
  // A redirect may change the scheme.
  const proxyOver = (scheme: string) => proxyFor(url.replace(/^https?/i, scheme), env)?.url ?? "";
  const route = {
    httpProxy: proxyOver("http"),
    httpsProxy: proxyOver("https"),
    noProxy: (env.no_proxy || env.NO_PROXY || "").trim(),
  };
  const key = JSON.stringify(route);
  const dispatcher =
    dispatchers.get(key) ??
    // Proxies commonly allow a tunnel to port 443 alone, so plain HTTP is forwarded instead.
    new EnvHttpProxyAgent({ ...route, proxyTunnel: false }).compose(
      (dispatch) => (request, handler) =>
        dispatch({ ...request, headersTimeout: 0, bodyTimeout: 0 }, handler),
    );
  dispatchers.set(key, dispatcher);
  return (await fetch(url, { ...(init as UndiciInit), dispatcher })) as unknown as Response;
}
