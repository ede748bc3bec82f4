"""Inverse kinematics by Newton's method, batched over frames."""
