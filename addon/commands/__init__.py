"""The command line: what each command does, and what they share."""
