"""Read the scene's meshes as ground."""
