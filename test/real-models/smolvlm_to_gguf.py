"""Converts SmolVLM to the two GGUF files that Ollama and llama-server load, without PyTorch.

Usage: smolvlm_to_gguf.py MODEL_FOLDER OUTPUT_FOLDER
"""

import json
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gguf
import numpy as np

# A picture is one tile of this side. The model's own is 512, which sees better and costs more.
TILE = 256

Tensors = Iterator[tuple[str, np.ndarray]]


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def read_tensors(folder: Path, *, vision: bool) -> Tensors:
    """The weights of one half of the model. numpy has no bfloat16, which is the upper half of a float32."""
    raw = np.memmap(folder / "model.safetensors", np.uint8, "r")
    start = 8 + struct.unpack("<Q", raw[:8].tobytes())[0]
    for name, entry in json.loads(raw[8:start].tobytes()).items():
        if name != "__metadata__" and ("vision_model" in name or "connector" in name) == vision:
            first, last = entry["data_offsets"]
            bits = raw[start + first : start + last].view(np.uint16).astype(np.uint32) << 16
            yield name, bits.view(np.float32).reshape(entry["shape"])


def write(writer: gguf.GGUFWriter, tensors: Tensors) -> None:
    q8 = gguf.GGMLQuantizationType.Q8_0
    for name, values in tensors:
        if values.ndim == 2 and "position_embd" not in name:
            writer.add_tensor(name, gguf.quants.quantize(values, q8), raw_dtype=q8)
        else:
            writer.add_tensor(name, values)
    writer.add_file_type(gguf.LlamaFileType.MOSTLY_Q8_0)
    writer.add_quantization_version(2)
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()


def add_tokenizer(writer: gguf.GGUFWriter, folder: Path) -> None:
    tokenizer = read_json(folder / "tokenizer.json")
    kinds = gguf.TokenType
    by_id = {number: (text, kinds.NORMAL) for text, number in tokenizer["model"]["vocab"].items()}
    for token in tokenizer["added_tokens"]:
        by_id[token["id"]] = (token["content"], kinds.CONTROL if token["special"] else kinds.USER_DEFINED)
    texts = [by_id[number][0] for number in range(len(by_id))]
    writer.add_tokenizer_model("gpt2")
    writer.add_tokenizer_pre("smollm")
    writer.add_token_list(texts)
    writer.add_token_types([int(by_id[number][1]) for number in range(len(by_id))])
    writer.add_token_merges([" ".join(pair) for pair in tokenizer["model"]["merges"]])
    writer.add_bos_token_id(texts.index("<|im_start|>"))
    writer.add_eos_token_id(texts.index("<end_of_utterance>"))
    writer.add_add_bos_token(False)
    writer.add_chat_template(read_json(folder / "chat_template.json")["chat_template"])


def convert_text(folder: Path, path: Path) -> None:
    text = read_json(folder / "config.json")["text_config"]
    writer = gguf.GGUFWriter(path, "llama")
    writer.add_name("SmolVLM-256M-Instruct")
    writer.add_block_count(text["num_hidden_layers"])
    writer.add_context_length(text["max_position_embeddings"])
    writer.add_embedding_length(text["hidden_size"])
    writer.add_feed_forward_length(text["intermediate_size"])
    writer.add_head_count(text["num_attention_heads"])
    writer.add_head_count_kv(text["num_key_value_heads"])
    writer.add_rope_freq_base(text["rope_theta"])
    writer.add_layer_norm_rms_eps(text["rms_norm_eps"])
    writer.add_rope_dimension_count(text["head_dim"])
    writer.add_vocab_size(text["vocab_size"])
    add_tokenizer(writer, folder)
    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.LLAMA, text["num_hidden_layers"])
    heads_of = {"q_proj": text["num_attention_heads"], "k_proj": text["num_key_value_heads"]}

    def tensors() -> Tensors:
        for name, values in read_tensors(folder, vision=False):
            if heads := heads_of.get(name.split(".")[-2]):
                # llama.cpp rotates neighbouring rows together, where transformers pairs the two halves.
                halves = values.reshape(heads, 2, values.shape[0] // heads // 2, -1)
                values = halves.swapaxes(1, 2).reshape(values.shape)
            yield names.get_name(name.replace("text_model.", ""), try_suffixes=(".weight",)), values

    write(writer, tensors())


def convert_vision(folder: Path, path: Path) -> None:
    config = read_json(folder / "config.json")
    vision = config["vision_config"]
    writer = gguf.GGUFWriter(path, "clip")
    writer.add_type("mmproj")
    writer.add_bool("clip.has_vision_encoder", True)
    writer.add_string("clip.projector_type", "idefics3")
    writer.add_bool("clip.use_gelu", True)
    sizes = {
        "projection_dim": config["text_config"]["hidden_size"],
        "image_size": TILE,
        "patch_size": vision["patch_size"],
        "embedding_length": vision["hidden_size"],
        "feed_forward_length": vision["intermediate_size"],
        "block_count": vision["num_hidden_layers"],
        "attention.head_count": vision["num_attention_heads"],
        "projector.scale_factor": config["scale_factor"],
        "preproc_image_size": 0,
    }
    for key, size in sizes.items():
        writer.add_uint32(f"clip.vision.{key}", size)
    writer.add_float32("clip.vision.attention.layer_norm_epsilon", vision["layer_norm_eps"])
    writer.add_array("clip.vision.image_mean", [0.5] * 3)
    writer.add_array("clip.vision.image_std", [0.5] * 3)
    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.MMPROJ, vision["num_hidden_layers"])
    patches, step = vision["image_size"] // vision["patch_size"], vision["image_size"] // TILE

    def tensors() -> Tensors:
        for name, values in read_tensors(folder, vision=True):
            if "position_embedding" in name:
                grid = values.reshape(patches, patches, -1)[::step, ::step]
                values = np.ascontiguousarray(grid).reshape(-1, values.shape[1])
            yield names.get_name(name, try_suffixes=(".weight", ".bias")), values

    write(writer, tensors())


if __name__ == "__main__":
    source, output = map(Path, sys.argv[1:])
    convert_text(source, output / "smolvlm.gguf")
    convert_vision(source, output / "mmproj.gguf")
