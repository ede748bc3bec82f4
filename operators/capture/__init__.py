"""Operators that use other characters' motion."""
