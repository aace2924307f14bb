"""Putting the stored data right after Blender's own tools have changed it."""
