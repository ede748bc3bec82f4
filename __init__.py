"""Surefoot: pose legged characters and bake walks that hold the ground.

Imports happen inside the functions, so that `surefoot.core` loads without Blender.
"""

import atexit


def register() -> None:
    """Add Surefoot's properties, operators and panels to Blender."""
    from . import operators, panels
    from .addon import overlays
    from .addon.blender import highlighting
    from .addon.direct import live_route
    from .addon.pose import live
    from .addon.props import job, root
    from .addon.props.posing import sliders
    from .addon.walk import presets

    root.register()
    sliders.register()
    job.register()
    operators.register()
    presets.register()
    panels.register()
    live.register()
    live_route.register()
    highlighting.register()
    overlays.register()
    if not __name__.startswith("bl_ext."):
        atexit.register(unregister)  # the bpy module can hang at exit with classes registered


def unregister() -> None:
    """Remove everything that `register` added."""
    from . import operators, panels
    from .addon import overlays
    from .addon.blender import highlighting
    from .addon.direct import live_route
    from .addon.ground import indexing
    from .addon.neural import background
    from .addon.pose import live
    from .addon.props import job, root
    from .addon.props.posing import sliders
    from .addon.walk import automatic, presets
    from .core.anatomy import rig

    atexit.unregister(unregister)
    background.unregister()
    indexing.forget()
    rig.forget()
    overlays.unregister()
    highlighting.unregister()
    live_route.unregister()
    live.unregister()
    panels.unregister()
    automatic.unregister()
    presets.unregister()
    operators.unregister()
    job.unregister()
    sliders.unregister()
    root.unregister()
