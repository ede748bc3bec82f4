"""The one form of motion that every controller makes and every layer changes."""
