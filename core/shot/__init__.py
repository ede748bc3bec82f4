"""Fit a walk into a shot: its frames, how it is entered and left, and how it is keyed."""
