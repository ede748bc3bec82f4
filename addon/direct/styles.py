"""The user's own styles."""

from bpy.types import Object

from ...core.anatomy.rig import Rig
from ...core.direct.script import RESERVED, OwnStyle
from ...core.errors import SurefootError
from ...core.maths.arrays import scaling
from ...core.posture.posture import Posture
from ..blender.armature import Armature
from ..props.root import settings_of
from ..rig.measuring import read_spec, standing
from .records import Reader, posture_text


def save_style(obj: Object, name: str) -> None:
    """Store the present pose. A style of that name is replaced."""
    armature = Armature(obj)
    styles = settings_of(obj).styles
    if not (name := name.strip()) or name.upper() in RESERVED:
        raise SurefootError(f'A style cannot be called "{name}". Give it a name of its own.')
    shown = armature.world @ armature.matrices()
    with standing(armature, read_spec(obj), avoid_pose=True) as stood:
        rig = stood.rig
    text = posture_text(rig, Posture.from_pose(rig, scaling(1 / rig.size) @ shown))
    style = styles.get(name) or styles.add()
    style.name = name
    style.data = text
    settings_of(obj).active_style = styles.find(name)


def read_styles(obj: Object, rig: Rig, used: set[str]) -> tuple[dict[str, OwnStyle], list[str]]:
    """Those that are `used` are read; the rest only named. Returns warnings too."""
    styles = {}
    warnings = []
    for item in settings_of(obj).styles:
        reader = Reader(rig)
        try:
            posture = reader.posture(item.data) if item.name in used else Posture([{}])
        except SurefootError as error:
            raise SurefootError(f'The style "{item.name}" {error}. Save it again.') from error
        styles[item.name] = OwnStyle(posture, item.moving)
        if reader.missing:
            warnings.append(
                f'The style "{item.name}" moves "{min(reader.missing)}", which is gone. '
                "The rest of it is used."
            )
    return styles, warnings
