"""Effectors, joints, and the bakes that pose a whole body."""
