"""Fit the user's own animation to a path and the ground."""
