"""Motion fields: pose corrections that apply wherever the situation is alike."""
