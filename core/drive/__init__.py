"""A walk that is steered as it is made."""
