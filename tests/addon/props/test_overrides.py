"""On a linked rig with a library override, all that Surefoot writes survives save and reopen."""

import bpy
import numpy as np
import pytest

from support.file_state import JOINT, dump, refused
from support.playback import keys
from support.rigs.bodies import creature
from support.walking import bake, ready
from surefoot.addon.props import versioning
from surefoot.addon.props.posing import joint_record
from surefoot.addon.props.root import refill


def override_of(obj, folder):
    character = bpy.data.collections.new("Character")
    for each in (obj, *obj.children):
        character.objects.link(each)
    bpy.data.libraries.write(str(folder / "library.blend"), {character})

    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Character"]
    scene = bpy.context.scene
    layer = bpy.context.view_layer
    wanted.collections[0].override_hierarchy_create(scene, layer, do_fully_editable=True)
    layer.objects.active = scene.objects["Rig"]
    return scene.objects["Rig"]


def reopened(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "shot.blend"))
    return bpy.context.scene.objects["Rig"]


def scramble(group, random, added, with_data=True):
    """Give every property, hidden or not, a new value; and every list more items."""
    for prop in group.bl_rna.properties:
        name = prop.identifier
        value = getattr(group, prop.identifier)
        if name in ("rna_type", "format", "joint_record"):
            continue
        if isinstance(value, bpy.types.PropertyGroup):
            scramble(value, random, added, with_data)
        elif prop.type == "COLLECTION":
            for _ in range(added):
                value.add()
            for item in value:
                scramble(item, random, added, with_data)
        elif prop.type == "POINTER":
            setattr(group, name, new_data(prop.fixed_type.identifier) if with_data else None)
        elif prop.is_runtime or type(group).__name__ in NAMED:
            setattr(group, name, another_value(prop, value, random))


NAMED = ("SurefootField", "SurefootExample", "SurefootTally")  # their names are shown or edited


def new_data(kind):
    if kind == "Object":
        return bpy.data.objects.new("Thing", bpy.data.curves.new("Thing", "CURVE"))
    return getattr(bpy.data, f"{kind.lower()}s").new("Thing")


def another_value(prop, value, random):
    if prop.type == "STRING":
        return f'Text "{random.integers(1e9)}"'
    if prop.type == "ENUM":
        return str(random.choice([x.identifier for x in prop.enum_items if x.identifier != value]))
    if prop.type == "BOOLEAN":
        return np.logical_not(value).tolist()
    low = max(prop.hard_min, -50)
    high = min(prop.hard_max, 50)
    values = random.uniform(low, high, np.shape(value))
    return (values.round().astype(int) if prop.type == "INT" else values).tolist()


@pytest.mark.parametrize("in_library", [0, 2])
def test_every_setting_and_list_survives(tmp_path, in_library):
    random = np.random.default_rng(1)
    obj = creature()
    scramble(obj.surefoot, random, in_library, with_data=False)
    obj = override_of(obj, tmp_path)

    for added in (3, 1):
        scramble(obj.surefoot, random, added)
        saved = dump(obj.surefoot)
        obj = reopened(tmp_path)
        assert dump(obj.surefoot) == saved


def test_items_stay_removed_and_moved(tmp_path):
    obj = creature()
    obj.surefoot.legs.add().hip = "linked"
    obj = override_of(obj, tmp_path)
    for name in "abcd":
        obj.surefoot.legs.add().hip = name

    obj = reopened(tmp_path)
    obj.surefoot.legs.remove(2)
    obj.surefoot.legs.move(3, 1)
    assert [leg.hip for leg in reopened(tmp_path).surefoot.legs] == ["linked", "d", "a", "c"]


def test_results_replace_those_from_the_library(tmp_path):
    obj = creature()
    refill(obj.surefoot.training.tallies, [{"name": name, "minutes": 1} for name in "ab"])
    obj = override_of(obj, tmp_path)
    refill(obj.surefoot.training.tallies, [{"name": "c", "minutes": 2}])
    tallies = reopened(tmp_path).surefoot.training.tallies
    assert [(each.name, each.minutes) for each in tallies] == [("c", 2), ("", 0)]


def joints(obj):
    names = [name for name in dir(obj.pose.bones[0]) if name.startswith(JOINT)]
    return {(b.name, name): dump(getattr(b, name)) for b in obj.pose.bones for name in names}


def test_joint_limits_survive(tmp_path):
    obj = override_of(creature(), tmp_path)
    linked = joints(obj)
    bpy.ops.surefoot.set_anatomical_limits()
    obj.pose.bones["head"].ik_stiffness_x = 0.5
    saved = joints(obj)
    assert saved != linked
    assert joints(reopened(tmp_path)) == saved
    assert joints(reopened(tmp_path)) == saved


def test_a_joint_that_the_shot_left_alone_follows_the_library(tmp_path):
    override_of(creature(), tmp_path)
    bpy.ops.surefoot.set_joint_type(type="HINGE", bone="shin.L")
    reopened(tmp_path)

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.data.objects["Rig"].pose.bones["head"].lock_ik_z = True
    bpy.data.collections["Character"].use_fake_user = True
    bpy.ops.wm.save_mainfile()

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    bones = bpy.context.scene.objects["Rig"].pose.bones
    assert bones["head"].lock_ik_z and bones["shin.L"].lock_ik_y


@pytest.mark.parametrize("record", ["{", "[]", '{"format": 1, "bones": {"head": {"name": "x"}}}'])
def test_a_damaged_record_of_joints_is_ignored(tmp_path, record):

    obj = override_of(creature(), tmp_path)
    obj.surefoot.joint_record = record
    before = joints(obj)
    joint_record.restore(obj)
    assert joints(obj) == before


def test_a_newer_format_is_remembered(tmp_path):
    override_of(creature(), tmp_path).surefoot.format = versioning.FORMAT + 1
    assert reopened(tmp_path).surefoot.format == versioning.FORMAT + 1


def test_a_library_override_is_set_up_baked_and_saved(tmp_path):
    obj = creature()
    character = bpy.data.collections.new("Character")
    for each in (obj, *obj.children):
        character.objects.link(each)
    bpy.ops.surefoot.setup_rig()
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {character})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Character"]
    context = bpy.context
    local = wanted.collections[0].override_hierarchy_create(
        context.scene, context.view_layer, do_fully_editable=True
    )
    obj = ready(obj=local.objects["Rig"], speed=0.9)
    bpy.ops.surefoot.add_effector(bone="hand.L")
    bake(obj)
    baked = keys(obj)
    with refused("can only be removed there"):
        bpy.ops.surefoot.remove_leg()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    obj = bpy.context.scene.objects["Rig"]
    bake(obj)
    assert keys(obj) == baked and len(obj.surefoot.effectors) == 1
