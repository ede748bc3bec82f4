"""Read and write Blender's own data safely."""
