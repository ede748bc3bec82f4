"""With no rig to work on, an operator says so and changes nothing."""

import bpy
import pytest

from support.file_state import refused
from support.rigs.bodies import creature
from support.walking import ready
from surefoot.addon.demo.creatures import PERSON


@pytest.mark.parametrize(
    "name", ["setup_rig", "bake_walk", "add_effector", "solve_pose", "bake_ik"]
)
def test_no_armature_edit_mode_rest_position_and_linked_data(name, tmp_path):
    operator = getattr(bpy.ops.surefoot, name)
    with refused("Select an armature"):
        operator()
    obj = ready()
    bpy.ops.object.mode_set(mode="EDIT")
    with refused("Edit Mode. Switch to Object or Pose Mode"):
        operator()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {obj})
    obj.data.pose_position = "REST"
    with refused("rest position"):
        operator()
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Rig"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    bpy.context.view_layer.objects.active = wanted.objects[0]
    with refused("linked from another file. Make a library override"):
        operator()


def test_no_legs():
    creature([part for part in PERSON if part.name in ("pelvis", "spine", "chest")])
    with refused("No legs found"):
        bpy.ops.surefoot.setup_rig()
    with refused("Press Set Up Rig"):
        bpy.ops.surefoot.bake_walk()
