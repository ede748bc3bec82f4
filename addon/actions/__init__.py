"""Read animation, and write bakes as actions."""
