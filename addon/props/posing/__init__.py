"""The settings of effectors, joints and the solver."""
