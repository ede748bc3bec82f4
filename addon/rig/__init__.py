"""Read a character: its anatomy, its skin and its controls."""
