"""What Set Up Rig leaves for the viewport and the panel, which cannot measure as they draw."""

import json
from dataclasses import asdict, dataclass, field

from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.maths.arrays import inverse_affine, transform
from ..props.root import settings_of

FORMAT = 1


@dataclass(frozen=True)
class Sketch:
    arms: list[list[str]] = field(default_factory=list)
    tips: dict[str, list[float]] = field(default_factory=dict)  # of limbs, on their last bones
    doubts: list[str] = field(default_factory=list)
    idle: str = ""  # the rig's own idle action, if it plainly has one


def store(obj: Object, rig: Rig, doubts: list[str], idle: str) -> None:
    names = rig.figure.names
    arms = rig.trunk.all_arms
    ends = [(leg.bones.all[-1], leg.contact) for leg in rig.legs]
    ends += [(arm.bones[-1], arm.points[-1]) for arm in arms]
    sketch = Sketch(
        [[names[bone] for bone in arm.bones] for arm in arms],
        {
            names[bone]: transform(inverse_affine(rig.standing[bone]), end).tolist()
            for bone, end in ends
        },
        doubts,
        idle,
    )
    settings_of(obj).sketch = json.dumps({"format": FORMAT, **asdict(sketch)})


def sketch_of(obj: Object) -> Sketch:
    """An empty one if there is none, or it cannot be read."""
    try:
        record = json.loads(settings_of(obj).sketch)
        return Sketch(**record) if record.pop("format") == FORMAT else Sketch()
    except (KeyError, TypeError, ValueError, AttributeError):
        return Sketch()
