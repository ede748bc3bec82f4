"""The saved settings of a game's locomotion set."""

from typing import Any

import bpy

from ..declaring import FIXED, BoolProperty, CollectionProperty, PointerProperty, item_name


def _group(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, default=True, options=FIXED)


class SurefootMove(bpy.types.PropertyGroup):
    name: item_name("What it is called in the exported file")
    action: PointerProperty(name="Action", description="As it was baked", type=bpy.types.Action)


class SurefootGame(bpy.types.PropertyGroup):
    idle: _group("Idle", "A loop in which it stands")
    walk: _group("Walk", "A walking loop")
    run: _group("Run", "A running loop")
    directions: _group("Eight Directions", "The walk and the run go sideways and back too")
    starts: _group("Starts and Stops", "From standing into the walk and the run, and out again")
    turns: _group("Turns", "A quarter and a half turn on the spot, each way")
    styles: _group("Styles", "A loop for the sneak, and for each moving style of your own")
    root_motion: BoolProperty(
        name="Root Motion", description="Travel, rather than stay on the spot", options=FIXED
    )
    moves: CollectionProperty(type=SurefootMove)
