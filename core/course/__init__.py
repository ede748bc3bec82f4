"""Where the body goes and when, unrolled onto level, still ground."""
