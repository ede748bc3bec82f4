"""A locomotion set, and its way into a game engine."""
