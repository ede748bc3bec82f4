"""Who times the feet, and who moves the body. Any stepper goes with any mover."""
