"""The terms of the energy that the solver lowers, one to a file."""
