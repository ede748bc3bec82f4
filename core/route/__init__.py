"""The line that a walk follows, and the height of the ground along it."""
