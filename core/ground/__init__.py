"""What is walked on: still surfaces, platforms, and both as a course sees them."""
