"""A headless Blender: its socket, its messages and its jobs."""
