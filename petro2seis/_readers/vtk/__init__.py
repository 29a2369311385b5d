"""VTK XML files: meshes, their parts, and series of them."""
