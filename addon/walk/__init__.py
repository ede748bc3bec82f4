"""Turn the scene into a request for a walk, and key the result."""
