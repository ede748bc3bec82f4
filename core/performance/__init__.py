"""Pose a rig to a plan: its body, and then each leg."""
