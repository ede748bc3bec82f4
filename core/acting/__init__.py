"""Actions that are played at waypoints, between the parts of a walk."""
