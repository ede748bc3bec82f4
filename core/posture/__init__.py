"""Whole-body poses and performances, built on the IK solver from the anatomy."""
