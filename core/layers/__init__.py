"""Changes to a finished plan, which work with every controller."""
