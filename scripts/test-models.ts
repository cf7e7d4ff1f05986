/** Tests against a real model on Ollama and llama-server, which is too slow for `npm test`. */
import { prepareModels } from "../test/real-models/set-up.ts";
import { prepareToolchain, runTests } from "./toolchain.ts";

const tools = await prepareToolchain();
await prepareModels(tools.GYMBAL_TEST_PYTHON);
runTests(["--config", "test/real-models/vitest.config.ts", ...process.argv.slice(2)], tools);
