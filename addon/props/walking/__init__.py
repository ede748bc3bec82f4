"""The saved settings that a walk is baked from."""
