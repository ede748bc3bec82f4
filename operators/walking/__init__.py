"""Operators that bake a walk, and fit it to its ground, its shot or a game."""
