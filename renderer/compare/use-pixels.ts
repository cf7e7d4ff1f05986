import { type UseQueryResult, useQueries } from "@tanstack/react-query";
import { loadPixels, type Pixels } from "./pixels.ts";

const combine = (results: UseQueryResult<{ url: string; pixels: Pixels }>[]) => ({
  loaded: results.flatMap(({ data }) => data ?? []),
  error: results.find(({ error }) => error)?.error ?? null,
});

/** Looks up the pixels of these pictures, as they arrive. */
export function usePixels(urls: (string | undefined)[]) {
  const queries = [...new Set(urls.filter((url) => url !== undefined))].map((url) => ({
    queryKey: ["pixels", url],
    queryFn: async ({ signal }: { signal: AbortSignal }) => ({ url, pixels: await loadPixels(url, signal) }),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 30_000,
  }));
  const { loaded, error } = useQueries({ queries, combine });
  return { pixelsOf: (url: string | undefined) => loaded.find((each) => each.url === url)?.pixels, error };
}
