"""Many walkers at once, who keep out of each other's way."""
