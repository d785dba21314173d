"""Moves geometry between a Blender scene and the program."""
