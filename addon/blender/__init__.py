"""Blender's API made handy. Nothing here knows of generalized curves."""
