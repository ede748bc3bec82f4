"""Clips from other armatures and from files, put on a rig."""
