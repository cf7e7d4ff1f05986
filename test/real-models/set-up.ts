/** Installs Ollama, llama-server and SmolVLM-256M into the test cache, once. It needs `micromamba`. */
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { venvPython } from "../../bridge/blender/python.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { run } from "../../scripts/toolchain.ts";
import { MODEL, MODELS_FOLDER, programOf, startOllama } from "./servers.ts";

const SERVERS = { ollama: "ollama=0.24=cpu*", "llama-server": "llama.cpp=9222=cpu*" };
const DOWNLOAD = `
import sys, huggingface_hub
files = ["config.json", "tokenizer.json", "chat_template.json", "model.safetensors"]
huggingface_hub.snapshot_download("HuggingFaceTB/SmolVLM-256M-Instruct", local_dir=sys.argv[1], allow_patterns=files)`;

/** `basePython` makes the environment that downloads and converts the model. */
export async function prepareModels(basePython: string): Promise<void> {
  const at = (name: string) => join(MODELS_FOLDER, name);
  if (existsSync(at("installed"))) return;
  mkdirSync(MODELS_FOLDER, { recursive: true });
  for (const [name, wanted] of Object.entries(SERVERS)) {
    run("micromamba", ["create", "--yes", "--quiet", "--prefix", at(name), "-c", "conda-forge", wanted]);
  }
  const python = venvPython(at("python"));
  run(basePython, ["-m", "venv", at("python")]);
  run(python, ["-m", "pip", "install", "--quiet", "--no-compile", "gguf", "huggingface_hub"]);
  run(python, ["-c", DOWNLOAD, at("download")], { HF_HUB_OFFLINE: "0" });
  run(python, [packagePath("test", "real-models", "smolvlm_to_gguf.py"), at("download"), MODELS_FOLDER]);

  copyFileSync(packagePath("test", "real-models", "Modelfile"), at("Modelfile"));
  const ollama = await startOllama();
  run(programOf("ollama"), ["create", MODEL, "--file", at("Modelfile")], { OLLAMA_HOST: ollama.origin });
  await ollama.stop();
  writeFileSync(at("installed"), "");
}
