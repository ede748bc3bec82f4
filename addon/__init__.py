"""The bridge to Blender: read a scene into arrays, and write the results back."""
