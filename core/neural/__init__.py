"""Learn a controller from clips, and run it: a mode-adaptive network."""
