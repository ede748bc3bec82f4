"""Vectors, rotations and series, batched over frames."""
