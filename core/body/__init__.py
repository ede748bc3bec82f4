"""Move the trunk, head, arms and tail over the feet."""
