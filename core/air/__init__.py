"""A body in the air: its arc, and what its feet do there."""
