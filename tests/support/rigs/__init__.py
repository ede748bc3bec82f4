"""Characters and chains to test on."""
