"""The mathematics, in numpy alone. Nothing here imports Blender."""
