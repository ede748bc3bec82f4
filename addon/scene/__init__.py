"""Read the scene as Blender plays and renders it."""
