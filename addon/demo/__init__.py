"""The demo scene: three simple creatures, and ground for them to cross."""
