import { type DistanceField, measureDistances } from "./distance.ts";

export type DistanceRequest = Parameters<typeof measureDistances>;
export type DistanceReply = DistanceField | Error;

self.onmessage = ({ data }: MessageEvent<DistanceRequest>) => {
  try {
    self.postMessage(measureDistances(...data));
  } catch (error) {
    self.postMessage(error instanceof Error ? error : new Error(String(error)));
  }
};
