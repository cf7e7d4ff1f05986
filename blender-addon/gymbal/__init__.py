"""Gymbal's Blender side: connects to the bridge, runs scripts, renders, and exports geometry."""
