"""The metrics by independent libraries. Called with a function's name and its arguments; prints JSON."""

import json
import sys

import numpy as np
from PIL import Image

MEAN = (0.48145466, 0.4578275, 0.40821073)
DEVIATION = (0.26862954, 0.26130258, 0.27577711)
# The tiny model sees each channel's mean in a 7 x 7 grid of patches.
PROJECTION = np.random.default_rng(0).normal(size=(3 * 7 * 7, 16)).astype(np.float32)


def read(path: str) -> Image.Image:
    image = Image.open(path)
    # Pillow keeps the high byte of 16-bit colour, but would clip 16-bit grey.
    return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)) if image.mode == "I;16" else image


def pl(*paths: str) -> list[list[float]]:
    """Every picture as the render, against every picture as the goal."""
    images = [read(path).convert("RGB") for path in paths]
    return [
        [
            float(np.mean((np.asarray(a) / 255 - np.asarray(b.resize(a.size, Image.BICUBIC)) / 255) ** 2))
            for b in images
        ]
        for a in images
    ]


def scikit_image(function: str, options: str, *paths: str) -> list[float]:
    """One of `skimage.metrics` for each pair of render and goal. `options` are its keywords as JSON."""
    from skimage import metrics

    images = [read(path).convert("RGB") for path in paths]
    measure = getattr(metrics, function)
    return [
        float(
            measure(
                np.asarray(goal.resize(render.size, Image.BICUBIC)), np.asarray(render), **json.loads(options)
            )
        )
        for render, goal in zip(images[::2], images[1::2], strict=True)
    ]


def clip_input(path: str) -> np.ndarray:
    image = read(path).convert("RGBA")
    image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
    width, height = (int(224 * side / min(image.size)) for side in image.size)
    left, top = (width - 224) // 2, (height - 224) // 2
    crop = image.resize((width, height), Image.BICUBIC).crop((left, top, left + 224, top + 224))
    return ((np.asarray(crop) / 255 - MEAN) / DEVIATION).transpose(2, 0, 1).astype(np.float32)


def write_clip_inputs(*paths: str) -> None:
    for path in paths:
        clip_input(path).tofile(f"{path}.f32")


def tiny_model(model_path: str, a: str, b: str) -> float:
    """Writes a small graph with CLIP's input and output, and gives its distance for two pictures."""
    import onnx

    graph = """<ir_version: 8, opset_import: ["": 17]>
    tiny (float[1, 3, 224, 224] pixel_values) => (float[1, 16] image_embeds) {
        patches = AveragePool <kernel_shape = [32, 32], strides = [32, 32]> (pixel_values)
        flat = Flatten (patches)
        image_embeds = MatMul (flat, projection)
    }"""
    model = onnx.parser.parse_model(graph)
    model.graph.initializer.append(onnx.numpy_helper.from_array(PROJECTION, "projection"))
    onnx.save(model, model_path)
    x, y = (clip_input(path).reshape(3, 7, 32, 7, 32).mean((2, 4)).ravel() @ PROJECTION for path in (a, b))
    return float(1 - x @ y / np.linalg.norm(x) / np.linalg.norm(y))


def chamfer(a: str, b: str) -> float:
    from scipy.spatial import KDTree

    p, q = (np.fromfile(path).reshape(-1, 3) for path in (a, b))
    return float(KDTree(q).query(p)[0].mean() + KDTree(p).query(q)[0].mean())


def unit_chamfer(a: str, b: str) -> float:
    from scipy.spatial import KDTree

    clouds = [np.fromfile(path).reshape(-1, 3) for path in (a, b)]
    centred = [cloud - cloud.mean(axis=0) for cloud in clouds]
    p, q = (cloud / np.linalg.norm(cloud, axis=1).max() for cloud in centred)
    return float(np.square(KDTree(q).query(p)[0]).mean() + np.square(KDTree(p).query(q)[0]).mean())


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
