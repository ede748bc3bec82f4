"""Measure one leg: its joints, its knee and its sole."""
