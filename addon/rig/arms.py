"""The list of arms, and what each is set to do."""

from bpy.types import Object

from ...core.anatomy.arms import Arm
from ...core.anatomy.rig import Rig
from ...core.errors import SurefootError
from ..blender.objects import in_scene
from ..props.root import remove_item, settings_of


def store_arms(obj: Object, rig: Rig) -> None:
    """The left ones come first. Items are reused, since keys find them by their places."""
    items = settings_of(obj).arms
    arms = sorted(rig.trunk.all_arms, key=lambda arm: (-arm.side, -arm.points[0, 2]))
    while len(items) > len(arms):
        remove_item(items, len(items) - 1)
    while len(items) < len(arms):
        items.add()
    for item, arm in zip(items, arms, strict=True):
        item.bone = rig.figure.names[arm.shoulder]
        item.name = item.bone if len(arms) > 2 else "Left Arm" if arm.side > 0 else "Right Arm"


def arms_in_mode(obj: Object, rig: Rig, mode: str) -> dict[int, Arm]:
    """By their places in the list."""
    known = {rig.figure.names[arm.shoulder]: arm for arm in rig.trunk.all_arms}
    arms = {}
    for index, item in enumerate(settings_of(obj).arms):
        if item.mode != mode:
            continue
        if item.bone not in known:
            raise SurefootError(f'No arm starts at "{item.bone}" any more. Press Set Up Rig.')
        if mode == "HOLD" and not in_scene(item.target):
            raise SurefootError(f"{item.name} is set to Hold, but has no target. Choose one.")
        arms[index] = known[item.bone]
    return arms
