"""Plan a walk as a function of time, and pose a rig to it. Lengths are in leg lengths."""
