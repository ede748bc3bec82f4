"""Operators that say where a character goes, and what it does on the way."""
