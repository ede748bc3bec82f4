"""Plan a whole walk: along a path, through waypoints, after a guide, or as one cycle."""
