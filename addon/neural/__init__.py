"""Bring in clips, train a controller on them, and load it."""
