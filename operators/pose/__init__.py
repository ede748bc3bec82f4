"""Operators that pose a body."""
