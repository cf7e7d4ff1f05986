"""Measures pairs with `transformers`: by CLIP ViT-B/32 with seeded weights, or by the real DINOv2-small."""

import itertools
import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
import transformers
from huggingface_hub import hf_hub_download
from PIL import Image, ImageDraw
from transformers import (
    BitImageProcessorPil,
    CLIPImageProcessorPil,
    CLIPVisionConfig,
    CLIPVisionModelWithProjection,
    Dinov2Model,
)

Embed = Callable[[Image.Image], torch.Tensor]

PICTURES = [
    (512, 512, "RGB"),
    (256, 256, "RGB"),
    (224, 224, "RGB"),
    (64, 64, "RGB"),
    (641, 360, "RGB"),
    (301, 500, "RGBA"),
    (128, 128, "L"),
]


def draw_picture(random: np.random.Generator, width: int, height: int, mode: str) -> Image.Image:
    """Hard edges over grain, which is where resizers differ most."""
    grain = random.integers(0, 64, (height, width, 4)) + random.integers(0, 192, 4)
    picture = Image.fromarray(grain.astype(np.uint8))
    for _ in range(12):
        corners = [(int(random.integers(width)), int(random.integers(height))) for _ in range(3)]
        ImageDraw.Draw(picture).polygon(corners, fill=tuple(random.integers(0, 256, 4).tolist()))
    return picture.convert(mode)


class ImageEmbedder(torch.nn.Module):
    def __init__(self, model: CLIPVisionModelWithProjection) -> None:
        super().__init__()
        self.model = model

    def forward(self, pixel_values: torch.Tensor) -> torch.Tensor:
        return self.model(pixel_values=pixel_values).image_embeds


def clip(folder: Path) -> tuple[Embed, Path]:
    # The defaults of the configuration and of the processor are those of ViT-B/32.
    embedder = ImageEmbedder(CLIPVisionModelWithProjection(CLIPVisionConfig())).eval()
    processor, model = CLIPImageProcessorPil(), folder / "seeded.onnx"
    names = {"input_names": ["pixel_values"], "output_names": ["image_embeds"]}
    example = (torch.zeros(1, 3, 224, 224),)
    torch.onnx.export(embedder, example, model, external_data=False, verbose=False, **names)
    return lambda picture: embedder(processor(images=picture, return_tensors="pt").pixel_values), model


def dino(_: Path) -> tuple[Embed, Path]:
    name = "facebook/dinov2-small"
    model, processor = Dinov2Model.from_pretrained(name).eval(), BitImageProcessorPil.from_pretrained(name)
    weights = Path(hf_hub_download(name, "model.safetensors"))
    return lambda picture: model(**processor(images=picture, return_tensors="pt")).pooler_output, weights


def main(kind: str, folder: Path) -> None:
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    embed, model = {"clip": clip, "dino": dino}[kind](folder)
    embeddings = {}
    for index, shape in enumerate(PICTURES):
        path = folder / f"{index}.png"
        draw_picture(random, *shape).save(path)
        with torch.no_grad():
            embeddings[str(path)] = embed(Image.open(path))
    pairs = [
        {"a": a, "b": b, "distance": 1 - torch.cosine_similarity(embeddings[a], embeddings[b]).item()}
        for a, b in itertools.combinations(embeddings, 2)
    ]
    versions = f"transformers {transformers.__version__}, torch {torch.__version__}"
    (folder / "pairs.json").write_text(
        json.dumps({"versions": versions, "model": str(model), "pairs": pairs})
    )


main(sys.argv[1], Path(sys.argv[2]))
