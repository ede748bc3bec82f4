"""Pin a body by its hands, feet, head and hips."""

from typing import Any

from bpy.types import Object

from ...core.errors import SurefootError
from ...core.ik.forest import Effector
from ...core.posture.body import HAND_WEIGHT, SOFT_TURN_WEIGHT, SOFT_WEIGHT
from ...core.skeleton import lineage
from ..blender.armature import Armature
from ..blender.objects import in_scene
from ..props.root import settings_of
from ..rig.controls import NoControl
from ..rig.setting_up import set_up_rig
from .effectors import new_target
from .joints import limit_joints
from .subject import read_physique
from .whole_body import read_body

TARGET_SIZE = 0.07  # leg lengths


def pin_body(obj: Object) -> int:
    """Returns how many targets were added. A bone that has an effector already keeps it."""
    armature = Armature(obj)
    try:
        physique = read_physique(armature, afresh=True)
    except NoControl:  # it is refused below, with the bone that is in the way
        physique = None
    is_driven = bool(physique and physique.controls)
    body = physique.performer.body if physique and is_driven else read_body(armature)
    settings = settings_of(obj)
    rig = body.rig
    names = [bone.name for bone in armature.skeleton.bones]
    groups = [[body.at_head(arm.wrist, HAND_WEIGHT)] for arm in rig.trunk.arms]
    groups += [body.foot_pins(leg) for leg in rig.legs]
    groups += [
        [body.at_head(bone, SOFT_WEIGHT, orientation_weight=SOFT_TURN_WEIGHT)]
        for bone in (rig.body, body.head)
        if bone >= 0
    ]
    for pin in (pin for group in groups for pin in group if not is_driven):
        chain = lineage(armature.skeleton.parents, pin.bone)[: pin.depth]
        if held := armature.constrained.intersection(chain):
            raise SurefootError(
                f'"{names[min(held)]}" is moved by a constraint or driver, which would undo the '
                "solve. Pose this rig by its own controls, or add effectors to those."
            )
    if not settings.legs:
        set_up_rig(obj)
    if not is_driven:  # a stand-in has its own limits
        limit_joints(armature, body, keep=True)

    kept = {item.bone for item in settings.effectors if in_scene(item.target)}
    targets = {g[0].bone: _add_pins(obj, names, g) for g in groups if names[g[0].bone] not in kept}
    for bone, target in targets.items():
        target.empty_display_type = "CUBE" if bone == rig.body else "SPHERE"
        target.empty_display_size = TARGET_SIZE * rig.size
    if {rig.body, body.head} <= targets.keys():  # so that dragging the hips takes the head along
        head = targets[body.head]
        hips = targets[rig.body]
        head.parent = hips
        head.matrix_parent_inverse = hips.matrix_basis.inverted()
    settings.solver.root_translation = (True, True, True)
    settings.solver.whole_body = True
    settings.solver.live = True
    read_physique(Armature(obj))  # now, so that the first drag does not wait for it
    return len(targets)


def _add_pins(obj: Object, names: list[str], group: list[Effector]) -> Any:
    """Effectors that share one new target. One that has lost its target is used again."""
    items = settings_of(obj).effectors
    target = None
    for pin in group:
        lost = (e for e in items if e.bone == names[pin.bone] and not in_scene(e.target))
        item = next(lost, None) or items.add()
        item.bone = names[pin.bone]
        item.depth = pin.depth
        item.use_tail = False
        item.offset = pin.point
        item.weight = pin.weight
        item.orientation_weight = pin.orientation_weight
        item.target = target = target or new_target(obj, item)
    return target
