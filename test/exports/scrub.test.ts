import { homedir } from "node:os";
import { afterAll, expect, test } from "vitest";
import { createScrub } from "../../bridge/runs/exports/page/scrub.ts";
import { Store } from "../../bridge/store/store.ts";
import { builtinSuite } from "../../tasks/suite.ts";
import { tempFolder } from "../support/bridge.ts";

const store = new Store(tempFolder());
store.settings.put("token", "0a1b2c3d4e5f");
const env = {
  AZURE_API_KEY: "plainlookingkey",
  OLLAMA_API_KEY: "none",
  VLLM_BASE_URL: "http://gpu7.lab:8000/v1",
};
const scrub = createScrub({ store, env });
afterAll(() => store.database.close());

test.each([
  ["Wrong key plainlookingkey; none other", "Wrong key [removed]; none other"],
  ["Open /?t=0a1b2c3d4e5f", "Open /?t=[removed]"],
  ["http://gpu7.lab:8000/v1 is down", "[removed] is down"],
  [`It was sk-ant-${"A1".repeat(12)}.`, "It was [removed]."],
  ["redis://:hunter2@host:6379", "redis://[removed]@host:6379"],
  ["python a.py --api-key abc --fast", "python a.py --api-key [removed] --fast"],
  ['API_KEY = "0123456789abcdef0123"', 'API_KEY = "[removed]"'],
  ['File "/home/kim/My Scenes/a.py", line 3', 'File "…/a.py", line 3'],
  ["Cannot read /mnt/x/wood.png and so on", "Cannot read …/wood.png and so on"],
  ["python /Users/kim/run.py /data/in.txt", "python …/run.py …/in.txt"],
  ["/gpfs/kim/placement1", "…/placement1"],
  ["cd /home/kim", "cd …/"],
  [`in ${homedir()}`, "in …/"],
  ["~/scenes/a.blend file:///tmp/b/c.png", "…/a.blend …/c.png"],
  [String.raw`load(r"C:\Users\Kim Lee\wood.png")`, 'load(r"…/wood.png")'],
  [String.raw`\\server\share\kim\a.exr`, "…/a.exr"],
  [
    JSON.stringify({ script: 'x\n/tmp/a/b\nload("D:\\t\\w.png")' }),
    JSON.stringify({ script: 'x\n…/b\nload("…/w.png")' }),
  ],
])("%s becomes %s", (text, scrubbed) => {
  expect(scrub({ deep: [text] })).toEqual({ deep: [scrubbed] });
});

test.each([
  'key = keys["Smile"]; x = a /b/c + (1)/tmp/2',
  'bpy.data.images.load("//textures/wood.png")',
  "https://example.org/home/page train/lighting/12 openrouter/meta/llama",
  '{"script": "if a:\\n  b()\\nfor i in x:\\n  c()"}',
  String.raw`re.sub("\\d+", "", name)`,
])("%s stays", (text) => {
  expect(scrub(text)).toBe(text);
});

test("no built-in script is altered", () => {
  const scripts = builtinSuite.all().flatMap(({ startScript, goalScript }) => [startScript, goalScript]);
  expect(scrub(scripts)).toEqual(scripts);
});
