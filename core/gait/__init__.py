"""How a body likes to move: its gaits, pace, stance and stride."""
