"""Trains SmolVLM as a judge, on a CPU: python train_judge.py PAIRS.parquet FOLDER [EPOCHS]

It saves the model as FOLDER/before and FOLDER/after, so that both can be measured in the same way.
"""

import sys
from pathlib import Path

import torch
from datasets import load_dataset
from peft import LoraConfig
from transformers import AutoModelForImageTextToText, AutoProcessor, set_seed
from trl import SFTConfig, SFTTrainer

MODEL = "HuggingFaceTB/SmolVLM-256M-Instruct"
# Each picture is one tile of this side. The model's own is 512, which has 16 times the patches.
TILE = 128
PIXELS_A_TOKEN = 64


def main(pairs: str, folder: str, epochs: str = "1") -> None:
    set_seed(0)
    size = {"longest_edge": TILE}
    processor = AutoProcessor.from_pretrained(MODEL, size=size, max_image_size=size, do_image_splitting=False)
    processor.image_seq_len = (TILE // PIXELS_A_TOKEN) ** 2
    model = AutoModelForImageTextToText.from_pretrained(MODEL, dtype=torch.bfloat16)
    for part in (model, processor):
        part.save_pretrained(Path(folder, "before"))

    trainer = SFTTrainer(
        model,
        processing_class=processor,
        train_dataset=load_dataset("parquet", data_files=pairs, split="train"),
        # The vision tower stays frozen.
        peft_config=LoraConfig(
            r=16, lora_alpha=32, target_modules=r".*(text_model.*_proj|connector.*\.proj)"
        ),
        args=SFTConfig(
            folder,
            use_cpu=True,
            num_train_epochs=float(epochs),
            learning_rate=3e-4,
            warmup_steps=5,
            per_device_train_batch_size=4,
            # Both orders of a pair then share a batch, and no step gains by favouring one side.
            train_sampling_strategy="sequential",
            gradient_checkpointing=False,
            save_strategy="no",
            report_to="none",
        ),
    )
    trainer.train()
    for part in (trainer.model.merge_and_unload(), processor):
        part.save_pretrained(Path(folder, "after"))


main(*sys.argv[1:])
