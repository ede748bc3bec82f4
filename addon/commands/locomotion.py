"""What `surefoot set` does to a file's character."""

from functools import partial

from bpy.types import Object

from ..game.baking import bake_set
from ..game.exporting import export_set
from ..game.root_bone import add_root_bone, lacks_root
from ..props.root import settings_of
from .report import check_lines
from .rigs import reveal
from .saving import Exporter
from .terminal import Terminal


def locomotion_set(terminal: Terminal, rigs: list[Object], *, root_motion: bool) -> Exporter:
    (obj,) = rigs
    game = settings_of(obj).game
    game.root_motion |= root_motion
    if root_motion and lacks_root(obj):
        reveal(rigs)  # or its bones could not be edited
        add_root_bone(obj)
        terminal.say(f"{obj.name}: Added a root bone, to carry the journey")

    summary, warnings = terminal.run(f"Baking the set of {obj.name}", bake_set(obj))
    names = [f"{move.name}, frames 0 to {move.action.frame_range[1]:.0f}" for move in game.moves]
    width = max(map(len, names))
    lines = [
        f"{name:{width}}  {line}"
        for name, move in zip(names, game.moves, strict=True)
        for line in check_lines(move.action)
    ]
    terminal.say(f"{obj.name}: {summary}", *lines, *warnings)
    return partial(export_set, obj)
