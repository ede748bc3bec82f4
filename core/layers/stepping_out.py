"""Step or lift the feet that a posture moves, and bring them back."""

from dataclasses import replace

import numpy as np

from ..anatomy.rig import Rig
from ..maths.arrays import LEFT, UP, Array, apply, inverse_affine, lerp, norm, smoothstep, transform
from ..maths.rotations import blend, from_vector, yaw_of
from ..plan.plan import Plan
from ..steps.foot_plan import FootPlan, all_footholds
from ..steps.foot_search import find_footholds
from ..steps.footholds import Footholds, foot_frames
from ..steps.steps import Steps
from .act import Act

LEAST_STEP = 0.04  # leg lengths; a foot that is nearer stays
STEP_HEIGHT = 0.07
DANGLE = np.radians(50)  # of a lifted paw


def step_out(rig: Rig, plan: Plan, act: Act) -> Plan:
    """`plan` must not have the posture in it yet."""
    posture = act.posture
    progress = act.progress(plan.times)
    frames = np.flatnonzero(progress > 0)
    feet = list(plan.feet)
    if not len(frames):
        return plan
    standing = plan.body[frames[0]]
    steps = {leg: step for leg, step in posture.steps.items() if norm(step) > LEAST_STEP}
    holds = _new_footholds(rig, plan, frames[0], steps) if steps else []
    for leg in steps:
        # Diagonal pairs take turns, so that the body is never without support.
        late = (rig.legs[leg].side > 0) == (rig.legs[leg].contact[0] > 0)
        share = np.clip((progress[frames] - 0.3 * late) / 0.3, 0, 1)
        feet[leg] = _stepped_on_any_ground(feet[leg], frames, share, holds[leg])
    for leg, ankle in posture.lifts.items():
        dangling = DANGLE * (1 - rig.legs[leg].sprawl) * LEFT
        turn = standing[:3, :3] @ from_vector(posture.strength * posture.tilts.get(leg, dangling))
        share = smoothstep(progress[frames])
        goal = lerp(feet[leg].ankle[frames[0]], transform(standing, ankle), posture.strength)
        feet[leg] = _lifted(feet[leg], frames, share, goal, turn)
    return replace(plan, feet=feet)


def _new_footholds(rig: Rig, plan: Plan, frame: int, steps: dict[int, Array]) -> list[Footholds]:
    wanted = []
    for leg, foot in enumerate(plan.feet):
        hold = foot.hold[[frame]]
        move = np.append(steps.get(leg, (0, 0)), 0)
        carried = np.eye(4) if foot.carried is None else foot.carried[frame]
        places = transform(carried, foot.footholds.places[hold]) + plan.body[frame, :3, :3] @ move
        none = np.empty(0)
        headings = foot.footholds.headings[hold]
        wanted.append(
            Steps(none, none, np.zeros(1), places, headings, np.zeros((1, 2)), np.zeros(1, bool))
        )
    return find_footholds(plan.ground.at(frame), rig, wanted)


def _stepped_on_any_ground(foot: FootPlan, frames: Array, share: Array, new: Footholds) -> FootPlan:
    """The new foothold is taken to move as the old one does."""
    if foot.carried is None:
        return _stepped(foot, frames, share, new)
    to_foothold = inverse_affine(foot.carried)
    back = to_foothold[frames[0]]
    new = replace(
        new,
        places=transform(back, new.places),
        normals=apply(back[:3, :3], new.normals),
        headings=new.headings + yaw_of(back),
    )
    return _stepped(foot.moved(to_foothold), frames, share, new).moved(foot.carried)


def _stepped(foot: FootPlan, frames: Array, share: Array, new: Footholds) -> FootPlan:
    old = foot.footholds
    hold = foot.hold[frames[0]]
    turn = (
        foot_frames(new.normals[0], new.headings[0])
        @ foot_frames(old.normals[hold], old.headings[hold]).T
    )
    along = smoothstep((share - 0.12) / 0.76)
    turns = blend(np.eye(3), turn, along)
    climb = abs(new.places[0, 2] - old.places[hold, 2])
    arc = (STEP_HEIGHT + climb / 2) * np.sin(np.pi * share) * (share < 1)
    result = foot.copy()
    result.ankle[frames] = lerp(old.places[hold], new.places[0], along[:, None]) + np.outer(arc, UP)
    result.ankle[frames] += apply(turns, foot.ankle[frames] - old.places[hold])
    result.rotation[frames] = turns @ foot.rotation[frames]
    result.toe_rotation[frames] = turns @ foot.toe_rotation[frames]
    result.planted[frames] = (share == 0) | (share == 1)
    result.hold[frames[share == 1]] = len(old.places)
    return replace(result, footholds=all_footholds([old, new])).in_order()


def _lifted(foot: FootPlan, frames: Array, share: Array, goal: Array, turn: Array) -> FootPlan:
    """The foot rises before it moves or tips, so that it does not scuff."""
    result = foot.copy()
    later = smoothstep((share - 0.08) / 0.92)
    result.ankle[frames] = lerp(foot.ankle[frames], goal, np.column_stack([later, later, share]))
    result.ankle[frames, 2] += STEP_HEIGHT * np.sin(np.pi * share)  # its goal may be on tiptoe
    result.rotation[frames] = blend(foot.rotation[frames], turn, later)
    result.toe_rotation[frames] = blend(foot.toe_rotation[frames], turn, later)
    result.planted[frames] = False
    return result.in_order()
