"""Import, label and export clips, and train a controller on them."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Object

from ...addon.actions.bakes import playing, protect
from ...addon.blender import compat
from ...addon.blender.compat import RELATIVE_PATH
from ...addon.blender.selection import working_armature
from ...addon.neural import background, training
from ...addon.neural.examples import read_material
from ...addon.neural.models import user_path
from ...addon.props.root import highlighted, remove_highlighted, settings_of
from ...addon.props.training import CHOICES
from ...addon.retarget import importing
from ...core.progress import Job
from ..base import ArmatureOperator, BrowsingOperator, LongOperator, lacks_legs

FRESH: Any = {"SKIP_SAVE"}
PATH: Any = FRESH | RELATIVE_PATH


def _only(pattern: str) -> Any:
    return StringProperty(default=pattern, options={"HIDDEN"})


def _clip(obj: Object) -> Any:
    return highlighted(settings_of(obj).training, "clip")


class SUREFOOT_OT_import_clips(BrowsingOperator):
    """Import a folder's BVH, FBX and glTF files as actions of this rig, or of a new one"""

    bl_idname = "surefoot.import_clips"
    bl_label = "Import Folder"
    asked = "directory"

    directory: StringProperty(subtype="DIR_PATH", options=PATH)
    filter_glob: _only("*.bvh;*.fbx;*.glb;*.gltf")
    new_rig: BoolProperty(
        name="New Rig", description="Make a rig of the first file, and leave the active one alone",
        options=FRESH,
    )  # fmt: skip
    scale: FloatProperty(
        name="Scale (0 guesses)", description="Metres in one of the files' units, for a new rig",
        min=0.0, max=1e3, precision=4,
    )  # fmt: skip
    up: EnumProperty(
        name="Up",
        description="Where the head points after Blender's own import",
        items=[("AUTO", "Automatic", "Find the floor"), *((a, a, "") for a in importing.UPS)],
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object or Pose Mode first")
        return context.mode in ("OBJECT", "POSE")

    def job(self, obj: Any) -> Job[None]:
        onto = obj if obj and obj.type == "ARMATURE" and not self.new_rig else None
        job = importing.import_clips(user_path(self.directory), onto, self.scale, self.up)
        imported = yield from job
        layer: Any = bpy.context.view_layer
        if onto is None and bpy.context.mode == "OBJECT":
            layer.objects.active = imported.rig
            imported.rig.select_set(True)
        self.conclude(imported.summary, imported.warnings)


class SUREFOOT_OT_add_clip(ArmatureOperator):
    """Add the action that is playing as a clip to train on"""

    bl_idname = "surefoot.add_clip"
    bl_label = "Add Clip"

    def run(self, obj: Object) -> None:
        settings = settings_of(obj).training
        action = playing(obj)
        listed = any(clip.action == action for clip in settings.clips)
        settings.clips.add().action = None if listed else action
        settings.active_clip = len(settings.clips) - 1


class ClipOperator(ArmatureOperator):
    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "" if _clip(obj) else "Add a clip first"


class SUREFOOT_OT_remove_clip(ClipOperator):
    """Take the highlighted clip off the list. Its action stays"""

    bl_idname = "surefoot.remove_clip"
    bl_label = "Remove Clip"

    def run(self, obj: Object) -> None:
        action = _clip(obj).action
        remove_highlighted(settings_of(obj).training, "clip")
        protect({action})


class SUREFOOT_OT_play_clip(ClipOperator):
    """Play the highlighted clip, from the start of the highlighted stretch"""

    bl_idname = "surefoot.play_clip"
    bl_label = "Show Clip"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return super().lacks(obj) or ("" if _clip(obj).action else "Choose the clip's action first")

    def run(self, obj: Object) -> None:
        training.show_clip(obj, _clip(obj))


class SUREFOOT_OT_add_label(ClipOperator):
    """Say what a range of frames shows, starting from the highlighted stretch"""

    bl_idname = "surefoot.add_label"
    bl_label = "Add Label"

    def run(self, obj: Object) -> None:
        clip = _clip(obj)
        label = clip.labels.add()
        clip.active_label = len(clip.labels) - 1
        if clip.active_found < len(clip.found):
            found = clip.found[clip.active_found]
            label.start = found.start
            label.end = found.end
            label.style = next((x[0] for x in CHOICES if x[0] == found.style), "SKIP")
        elif clip.action:
            label.start, label.end = map(round, compat.frame_range(clip.action, obj))


class SUREFOOT_OT_remove_label(ClipOperator):
    """Remove the highlighted label"""

    bl_idname = "surefoot.remove_label"
    bl_label = "Remove Label"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return super().lacks(obj) or ("" if highlighted(_clip(obj), "label") else "Add one first")

    def run(self, obj: Object) -> None:
        remove_highlighted(_clip(obj), "label")


class SUREFOOT_OT_label_clips(LongOperator):
    """Find each clip's styles and broken stretches, and count the minutes of each"""

    bl_idname = "surefoot.label_clips"
    bl_label = "Label Clips"

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def job(self, obj: Object) -> Job[None]:
        material = yield from read_material(obj)
        material.store(obj)
        self.conclude(material.summary, material.warnings)


class SUREFOOT_OT_export_features(BrowsingOperator):
    """Save the network's inputs and outputs for each frame, as .npz or .csv"""

    bl_idname = "surefoot.export_features"
    bl_label = "Export Features"

    filepath: StringProperty(subtype="FILE_PATH", default="features.npz", options=PATH)
    filter_glob: _only("*.npz;*.csv")
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return lacks_legs(obj)

    def job(self, obj: Object) -> Job[None]:
        count = yield from training.export(obj, self.filepath)
        self.conclude(f"Saved {count:,} examples", [])


class SUREFOOT_OT_train_controller(BrowsingOperator):
    """Train a network on the clips, or with none on practice walks, and save it as a model"""

    bl_idname = "surefoot.train_controller"
    bl_label = "Train Controller"

    filepath: StringProperty(subtype="FILE_PATH", options=PATH)
    filter_glob: _only("*.npz")
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    resume: BoolProperty(
        name="Resume", description="Go on from where the same training was stopped", default=True,
        options=FRESH,
    )  # fmt: skip

    @classmethod
    def lacks(cls, obj: Object) -> str:
        return "A training is running. Stop it first" if background.running() else lacks_legs(obj)

    def suggest(self, context: Any) -> None:
        self.filepath = training.default_path(working_armature(context))

    def job(self, obj: Object) -> Job[None]:
        filepath = self.filepath or training.default_path(obj)
        lesson = yield from training.prepare_lesson(obj, filepath, self.resume)
        lesson.material.store(obj)
        if self.is_interactive:
            background.start(obj, lesson, filepath)
            summary = "Training has started. You can go on working"
        else:
            error = (yield from lesson.train()).losses[-1][2]
            training.adopt(obj, filepath)
            summary = f"Saved {lesson.path.name}. Its error on held-out frames is {error:.3f}"
        self.conclude(summary, lesson.material.warnings)


class SUREFOOT_OT_stop_training(bpy.types.Operator):
    """Stop the training. It can be resumed from here"""

    bl_idname = "surefoot.stop_training"
    bl_label = "Stop Training"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("No training is running")
        return background.running() is not None

    def execute(self, context: Any) -> set[Any]:
        if current := background.running():
            current.stop()
        return {"FINISHED"}


CLASSES = (
    SUREFOOT_OT_import_clips, SUREFOOT_OT_add_clip, SUREFOOT_OT_remove_clip, SUREFOOT_OT_play_clip,
    SUREFOOT_OT_add_label, SUREFOOT_OT_remove_label, SUREFOOT_OT_label_clips,
    SUREFOOT_OT_export_features, SUREFOOT_OT_train_controller, SUREFOOT_OT_stop_training,
)  # fmt: skip
