"""Inverse kinematics, batched over frames."""
