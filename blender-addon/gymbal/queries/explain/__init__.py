"""Records what a script writes, and finds out what of it can reach a render."""
