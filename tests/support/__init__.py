"""Helpers that the tests share, a module for each subject."""
