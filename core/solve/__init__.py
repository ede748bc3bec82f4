"""Pose a rig to a plan, by Newton's method with the user's weights."""
