"""The Geometry Nodes groups, which Blender evaluates by itself, and their modifiers."""
