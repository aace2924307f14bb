"""What goes out: bakes, meshes, ordinary curves and files."""
