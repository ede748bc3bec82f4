"""The reactive controller: feet that step as they fall behind, on any surface, still or moving."""
