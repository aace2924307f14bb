"""What comes in: Blender's own splines, strokes and curve files."""
