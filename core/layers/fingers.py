"""Key the controls of a control rig's fingers, which a walk has no use for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..anatomy.rig import Rig
from ..motion import Motion
from ..plan.plan import Plan
from ..poser import Poser
from ..skeleton import Skeleton
from .layer import Layer


@dataclass(frozen=True, eq=False)
class Fingers(Layer):
    controls: Mapping[int, int]  # for each bone, one that lies just as it does

    def channels(
        self, rig: Rig, skeleton: Skeleton, plan: Plan, poser: Poser, motion: Motion
    ) -> Motion:
        standing = rig.figure.pose.rotation
        posed = poser.rotations
        own = {x: standing[x] @ posed[bone] for bone, x in self.controls.items() if bone in posed}
        return replace(motion, rotations=motion.rotations | own)
