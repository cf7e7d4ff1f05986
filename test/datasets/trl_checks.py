"""What `datasets` and TRL make of Gymbal's files and episodes. Each check prints JSON on its last line."""

import json
import sys
import zlib
from pathlib import Path
from typing import Any

import torch
from datasets import Image, List, load_dataset
from gymbal.trl import Gym
from peft import LoraConfig
from transformers import AutoModelForImageTextToText, AutoProcessor
from transformers.utils import get_json_schema
from trl import DPOConfig, DPOTrainer, GRPOConfig, GRPOTrainer, SFTConfig, SFTTrainer
from trl.chat_template_utils import qwen3_template

MODEL = "HuggingFaceTB/SmolVLM-256M-Instruct"
ONE_STEP: dict[str, Any] = {"use_cpu": True, "max_steps": 1, "save_strategy": "no", "report_to": "none"}
ONE_STEP |= {"per_device_train_batch_size": 2, "gradient_checkpointing": False, "logging_steps": 1}

# SmolVLM's own template has no place for tool calls, and TRL refuses tools without one.
WITH_CALLS = (
    "{% for message in messages %}{{ message.role | capitalize }}:"
    "{% if message.content is string %}{{ message.content }}{% else %}"
    "{% for part in message.content %}{{ part.text if part.type == 'text' else '<image>' }}{% endfor %}"
    "{% endif %}{% for call in message.tool_calls or [] %}"
    "<tool_call>{{ call.function | tojson }}</tool_call>{% endfor %}<end_of_utterance>\n{% endfor %}"
    "{% if add_generation_prompt %}Assistant:{% endif %}"
)


def small_model() -> dict[str, Any]:
    size = {"longest_edge": 64}
    processor = AutoProcessor.from_pretrained(MODEL, size=size, max_image_size=size, do_image_splitting=False)
    processor.image_seq_len = 1
    processor.chat_template = WITH_CALLS
    content = {"close": "<end_of_utterance>", "content": "text"}
    fields = {"tool_calls": qwen3_template["fields"]["tool_calls"], "content": content}
    processor.tokenizer.response_template = {**qwen3_template, "start_anchor": "Assistant:", "fields": fields}
    return {
        "model": AutoModelForImageTextToText.from_pretrained(MODEL, dtype=torch.bfloat16),
        "processing_class": processor,
        "peft_config": LoraConfig(target_modules=r".*text_model.layers.29.*_proj"),
    }


def step(trainer: Any) -> dict[str, Any]:
    trainer.train()
    learned = any(weights.any() for name, weights in trainer.model.named_parameters() if "lora_B" in name)
    return {**trainer.state.log_history[0], "learned": learned}


def rows_of(path: str) -> Any:
    if Path(path).is_dir():
        return load_dataset(path, split="train")
    if path.endswith(".parquet"):
        return load_dataset("parquet", data_files=path, split="train")
    return load_dataset("json", data_files=path, split="train").cast_column("images", List(Image()))


def load(*paths: str) -> Any:
    def plain(row: dict[str, Any]) -> dict[str, Any]:
        images = [[*image.size, zlib.crc32(image.tobytes())] for image in row["images"]]
        # The JSON reader keeps ten decimals.
        return {**row, "images": images, "reward": round(row["reward"], 6)}

    return [[plain(row) for row in rows_of(path)] for path in paths]


def sft(*paths: str) -> Any:
    config = SFTConfig(**ONE_STEP, max_length=None)
    return [step(SFTTrainer(**small_model(), train_dataset=rows_of(path), args=config)) for path in paths]


def dpo(path: str) -> Any:
    config = DPOConfig(**ONE_STEP, max_length=None)
    return step(DPOTrainer(**small_model(), train_dataset=rows_of(path), args=config))


def dictate(trainer: Any, turns: list[list[str]]) -> None:
    """Replaces sampling with given replies, since SmolVLM writes no script that runs and calls no tool."""
    tokenizer = trainer.processing_class.tokenizer

    def generate(input_ids: torch.Tensor, **_: Any) -> torch.Tensor:
        replies = [f"{reply}<end_of_utterance>" for reply in turns.pop(0)]
        ids = tokenizer(replies, padding=True, padding_side="right", return_tensors="pt").input_ids
        return torch.cat([input_ids, ids], dim=1)

    trainer.model.generate = generate


def grpo(task: str, goal: str) -> Any:
    gym = Gym(resolution=24, samples=1, group="scripts")
    config = GRPOConfig(**ONE_STEP, num_generations=2)
    trainer = GRPOTrainer(
        **small_model(), args=config, train_dataset=gym.prompts(task, 1), reward_funcs=gym.reward
    )
    dictate(trainer, [[f"```python\n{goal}```", "No idea."]])
    return step(trainer)


def tools(task: str, goal: str) -> Any:
    def call(name: str, **arguments: str) -> str:
        return f"<tool_call>{json.dumps({'name': name, 'arguments': arguments})}</tool_call>"

    gym = Gym(resolution=24, samples=1, group="tools")
    config = GRPOConfig(**ONE_STEP, num_generations=2, max_completion_length=1000)
    trainer = GRPOTrainer(
        **small_model(), args=config, train_dataset=gym.draws(task, 1), environment_factory=gym.environment
    )
    dictate(
        trainer, [[call("try_script", script=goal) + call("submit", candidate="c1"), "No idea."], ["Done."]]
    )
    return {**step(trainer), "schemas": [get_json_schema(tool)["function"] for tool in trainer.tools]}


if __name__ == "__main__":
    print(f"\n{json.dumps(globals()[sys.argv[1]](*sys.argv[2:]))}")
