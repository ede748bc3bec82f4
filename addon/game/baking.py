"""Bake Locomotion Set: one action for each move, in place of those of the last set."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Action, Object

from ...core.bake import bake
from ...core.baked import Bake
from ...core.direct.locomotion import GROUPS, Move, moves
from ...core.errors import SurefootError
from ...core.maths.arrays import norm
from ...core.progress import Job, part
from ..actions.bakes import Takeover, is_untouched, protect, rename
from ..actions.keys import Fresh
from ..actions.walk_action import make_cyclic
from ..blender.data_blocks import is_local
from ..blender.safeguard import at_frame, discard, on_success
from ..blender.timing import first_frame
from ..blender.units import counted
from ..props.root import refill, settings_of
from ..shot.output import plain_output
from ..walk.advice import bake_warnings
from ..walk.baking import loop_footing
from ..walk.requests import Asked, ask_cycle
from .root_bone import lacks_root

FACTS = "surefoot_move"  # a custom property of the action, holding JSON
DIGITS = 4


def bake_set(obj: Object) -> Job[tuple[str, list[str]]]:
    """Returns a summary and warnings. The rig goes on playing what it did."""
    settings = settings_of(obj)
    game = settings.game
    styles = ["SNEAK", *(each.name for each in settings.styles if each.moving)]
    wanted = list(moves([each for each in GROUPS if getattr(game, each)], styles))
    if not wanted:
        raise SurefootError("Nothing is ticked for the set. Tick Idle, Walk, Run, Turns or Styles.")

    warnings = []
    asked: dict[str, Asked] = {}
    actions = {}
    with at_frame(first_frame(), but=[obj]):
        for done, move in enumerate(wanted):
            try:
                if move.style not in asked:
                    asked[move.style] = ask_cycle(obj, game.root_motion, move.style)
                job = bake(move.asked_of(asked[move.style].request))
                baked = yield from part(job, done / len(wanted), (done + 1) / len(wanted))
            except SurefootError as error:
                if not asked:
                    raise
                warnings.append(f"{move.name} is left out. {error}")
                continue
            actions[move.name] = _written(asked[move.style], move, baked)
            doubts = bake_warnings(asked[move.style].character, baked, 0)
            warnings += [f"{move.name}: {each}" for each in doubts[:1]]
    if not actions:
        raise SurefootError(warnings[0])

    warnings = [*dict.fromkeys(x for each in asked.values() for x in each.warnings), *warnings]
    if game.root_motion and lacks_root(obj):
        warnings.append(
            "No one bone of this rig carries the journey alone, as engines expect. Press Add Root "
            "Bone, and bake again."
        )
    earlier = {each.name: each.action for each in game.moves if each.action}
    refill(game.moves, [{"name": name, "action": action} for name, action in actions.items()])
    _replace(obj, earlier, actions)
    return f"Baked {counted(len(actions), 'action')}", warnings


def _written(asked: Asked, move: Move, baked: Bake) -> Action:
    """From frame 0, which is an engine's time 0."""
    character = asked.character
    obj = character.object
    planted = loop_footing(baked) if move.loops else [foot.planted for foot in baked.plan.feet]

    def finish(action: Action, _: Fresh) -> None:
        action[FACTS] = json.dumps(_facts(asked, move, baked, planted))
        if move.loops:
            make_cyclic(action, obj, 0, baked.motion.frames - 1, onward=True)

    output = replace(
        plain_output(character, baked, 0, "Move"),
        name=f"{obj.name} {move.name}",
        inputs=[],
        spared=asked.masked,
        takeover=Takeover(lambda _: None),
    )
    action = character.write(baked, planted, output, finish)
    settings_of(obj).last_move = None  # or the next would replace it
    return action


def _facts(asked: Asked, move: Move, baked: Bake, planted: list[Any]) -> dict[str, Any]:
    """Lengths are in Blender's units."""
    rig = asked.character.rig
    plan = baked.plan
    seconds = (baked.motion.frames - 1) / plan.fps
    distance = rig.size * float(norm(plan.travel[-1, :2, 3] - plan.travel[0, :2, 3]))
    footfalls = {}
    for leg, mask in zip(rig.legs, planted, strict=True):
        frames = np.flatnonzero(mask[1:] & ~mask[:-1]) + (not move.loops)
        footfalls[rig.figure.names[leg.bones.end]] = (frames / plan.fps).round(DIGITS).tolist()
    return {
        "seconds": round(seconds, DIGITS),
        "fps": round(plan.fps, DIGITS),
        "loops": move.loops,
        "root_motion": settings_of(asked.character.object).game.root_motion,
        "speed": round(distance / seconds, DIGITS),
        "direction": round(float(np.degrees(move.direction))),
        "turn": round(float(np.degrees(move.turn))),
        "footfalls": footfalls,
    }


def _replace(obj: Object, earlier: dict[str, Action], actions: dict[str, Action]) -> None:
    """Whatever played an earlier one plays the new. One that the user has edited is kept."""
    spent = {name: x for name, x in earlier.items() if is_local(x) and is_untouched(x, obj)}
    discard([old for name, old in spent.items() if name not in actions and not old.users])
    for name in spent.keys() & actions.keys():
        on_success(partial(_give_way, spent[name], actions[name]))
    for name, action in actions.items():
        on_success(partial(rename, action, f"{obj.name} {name}"))
    protect({old for name, old in earlier.items() if name not in spent})


def _give_way(old: Action, new: Action) -> None:
    old.user_remap(new)
    bpy.data.actions.remove(old)
