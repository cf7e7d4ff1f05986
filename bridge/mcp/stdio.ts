import { Transform } from "node:stream";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";

/**
 * The SDK's transport closes at a message of 10 MB, and copies all that it has for every chunk of one. Fed whole
 * lines, it needs no such limit, and a call that is too large gets the error that names its own limit.
 */
export function stdioTransport(): StdioServerTransport {
  let chunks: Buffer[] = [];
  const wholeLines = new Transform({
    transform(chunk: Buffer, _, done) {
      chunks.push(chunk);
      if (!chunk.includes("\n")) return done();
      const lines = Buffer.concat(chunks);
      chunks = [];
      done(null, lines);
    },
  });
  return new StdioServerTransport(process.stdin.pipe(wholeLines), process.stdout, {
    maxBufferSize: Infinity,
  });
}
