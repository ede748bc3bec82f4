"""Waypoints, styles and corrections, as Blender stores and edits them."""
