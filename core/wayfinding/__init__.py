"""Find a route over the ground that a body can walk."""
