"""Direct a walk by waypoints: its timing, its styles, its stops and its jumps."""
