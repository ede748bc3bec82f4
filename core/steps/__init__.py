"""When and where each foot falls, and how it gets there."""
