"""Scenes to test in, and what is rendered of them."""
