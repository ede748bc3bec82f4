"""All that has been learned about a rig's controls."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from ..anatomy.rig import Rig
from .control import STILL, TORSO, TRAVEL, Control
from .linkage import Linkage
from .roll import Roll
from .trim_memory import TrimMemory
from .trims import Limb


@dataclass(frozen=True, eq=False)
class Controls:
    followers: list[Control]
    body: int  # as which the torso moves, if there is no linkage
    linkage: Linkage | None = None
    rolls: list[Roll] = field(default_factory=list)
    limbs: list[Limb] = field(default_factory=list)  # the legs, then the arms
    memories: list[TrimMemory] = field(default_factory=list)  # for each limb, from standing
    under_clip: bool = False  # whose keys on the trimmed controls must then be replaced

    @cached_property
    def parts(self) -> dict[int, int]:
        """For each follower, the bone whose work it does."""
        parts = {c.bone: self.body if c.follows == TORSO else c.follows for c in self.followers}
        return {control: bone for control, bone in parts.items() if bone >= 0}

    @property
    def placed(self) -> set[int]:
        """The bones that a control can put anywhere."""
        return {self.parts[c.bone] for c in self.followers if c.place and c.bone in self.parts}

    @property
    def turned(self) -> set[int]:
        turned = {self.parts[c.bone] for c in self.followers if c.turn and c.bone in self.parts}
        return turned.union(self.linkage.movable if self.linkage else ())

    @property
    def movable(self) -> frozenset[int]:
        return frozenset({*self.parts.values(), *self.turned, *(roll.toe for roll in self.rolls)})

    @property
    def channels(self) -> dict[str, list[int]]:
        """The controls whose rotation, location and scale a pose may set."""
        followers = [each for each in self.followers if each.follows != TRAVEL]
        turned = [each.bone for each in followers if each.turn]
        turned += [roll.control for roll in self.rolls]
        turned += [limb.swiveller for limb in self.limbs if limb.swiveller >= 0]
        return {
            "rotation": turned + (self.linkage.controls if self.linkage else []),
            "location": [each.bone for each in followers if each.place],
            "scale": [limb.sizer for limb in self.limbs if limb.sizer >= 0],
        }

    def fixed(self, rig: Rig) -> set[int]:
        """The bones that cannot turn. A limb whose end is placed is bent by the rig's own IK."""
        limbs = [leg.bones.all for leg in rig.legs]
        limbs += [[arm.shoulder, arm.elbow, arm.wrist] for arm in rig.trunk.arms]
        bent = {bone for limb in limbs if self.placed.intersection(limb) for bone in limb}
        return set(range(len(rig.joints))) - bent - self.turned

    def for_clip(self, rig: Rig) -> "Controls":
        """Under a clip, only legs and travel are driven. What floats free is carried as it is."""
        kept = [c for c in self.followers if c.follows in (TRAVEL, *rig.leg_bones, *rig.sockets)]
        floating = [
            replace(control, follows=control.bone)
            for control in self.followers
            if control not in kept and control.place and control.carrier in (TRAVEL, STILL)
        ]
        legs = len(rig.legs)
        limbs = self.limbs[:legs]
        return Controls(
            kept + floating, self.body, None, self.rolls, limbs, self.memories[:legs], True
        )

    def afresh(self) -> "Controls":
        """For trims that are added to another base than the standing pose."""
        return replace(self, memories=[TrimMemory() for _ in self.limbs])
