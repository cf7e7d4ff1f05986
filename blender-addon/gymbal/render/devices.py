"""Chooses what Cycles renders on."""

import os

import bpy

BACKENDS = ("OPTIX", "CUDA", "HIP", "METAL", "ONEAPI")


def choose_device() -> str:
    """Turns on every GPU of the first back end that has one, and names them. `GYMBAL_DEVICE` picks one."""
    wanted = os.environ.get("GYMBAL_DEVICE", "").upper()
    preferences = bpy.context.preferences.addons["cycles"].preferences
    for backend in BACKENDS:
        if wanted not in ("", backend):
            continue
        try:
            preferences.compute_device_type = backend
        except TypeError:
            continue  # This build lacks it.
        gpus = [device for device in preferences.get_devices_for_type(backend) if device.type == backend]
        if gpus:
            for device in preferences.devices:
                device.use = device.type == backend
            return f"{backend} {', '.join(sorted({gpu.name for gpu in gpus}))}"
    if wanted not in ("", "CPU"):
        raise RuntimeError(f"Cycles finds no {wanted} device. Unset GYMBAL_DEVICE, or set it to CPU.")
    preferences.compute_device_type = "NONE"
    return "CPU"
