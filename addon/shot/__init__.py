"""A walk's place among the rig's other animation: ranges, matches, strips and polish."""
