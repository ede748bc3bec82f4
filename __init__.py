"""Surefoot: pose legged characters and bake walks that hold the ground.

Imports happen inside the functions, so that `surefoot.core` loads without Blender.
"""


def register() -> None:
    """Add Surefoot's properties, operators and panels to Blender."""
    from . import operators, panels
    from .addon import properties

    properties.register()
    operators.register()
    panels.register()


def unregister() -> None:
    """Remove everything that `register` added."""
    from . import operators, panels
    from .addon import properties

    panels.unregister()
    operators.unregister()
    properties.unregister()
