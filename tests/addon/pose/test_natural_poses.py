"""A pinned person is posed as a person would stand, on a plain skeleton and on a control rig."""

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.file_state import refused
from support.posing import head_of
from support.rigs.bodies import creature
from support.rigs.control_rigs import hand_made, keyed_bones, rigify
from support.scenes.scenery import animated
from surefoot.addon.blender.armature import Armature
from surefoot.addon.pose import live
from surefoot.addon.pose.solving import solve_current_pose

PLAIN = {"hips": "pelvis", "neck": "neck"}
RIGIFY = {"hips": "DEF-spine", "neck": "DEF-spine.004"}


class Person:
    """Places are given for the demo's person, who faces -Y, and are scaled to this one."""

    def __init__(self, kind):
        self.prefix = "DEF-" * (kind == "rigify")
        self.names = RIGIFY if kind == "rigify" else PLAIN
        makers = {"plain": creature, "ik": lambda: hand_made("goal.L")}
        self.obj = rigify("human")[0] if kind == "rigify" else makers[kind]()
        self.scale = self.at("upper_arm.L")[2] / 1.43
        assert bpy.ops.surefoot.pin_body() == {"FINISHED"}
        self.targets = {each.bone: each.target for each in self.obj.surefoot.effectors}

    def at(self, name):
        return head_of(self.obj, self.names.get(name, self.prefix + name))

    def hand(self, side):
        return self.targets[f"{self.prefix}hand.{side}"]

    def reach(self, left, right):
        """Solved from the standing pose. Returns the farther miss."""
        solver = self.obj.surefoot.solver
        solver.live = False
        solver.last_solve = ""
        for bone in self.obj.pose.bones:
            bone.matrix_basis.identity()
        for side, place in zip("LR", (left, right), strict=True):
            self.hand(side).location = self.scale * Vector(place)
        bpy.context.view_layer.update()
        solve_current_pose(self.obj)
        return max(np.linalg.norm(self.at(f"hand.{x}") - self.hand(x).location) for x in "LR")

    def angle(self, first, second):
        """Between two lines, each of which joins two bones."""
        a, b = (Vector(self.at(end) - self.at(start)) for start, end in (first, second))
        return np.degrees(a.angle(b))

    @property
    def knee_bend(self):
        return self.angle(("thigh.L", "shin.L"), ("shin.L", "foot.L"))

    @property
    def lean(self):
        return np.degrees(Vector(self.at("neck") - self.at("hips")).angle((0, 0, 1)))


every_rig = pytest.mark.parametrize("kind", ["plain", "ik", "rigify"])


@every_rig
def test_a_low_reach_bends_knees_and_back_together(kind):
    person = Person(kind)
    feet = person.at("foot.L")
    bends = []
    for height in (0.75, 0.55, 0.35, 0.12):
        assert person.reach((0.18, -0.4, height), (-0.18, -0.4, height)) < 0.003
        assert np.allclose(person.at("foot.L"), feet, atol=0.002)
        bends.append((person.knee_bend, person.lean))
    assert (np.diff(bends, axis=0) > 2).all() and (np.array(bends[-1]) > (90, 50)).all()


@every_rig
def test_the_heels_lift_for_a_high_reach_and_the_toes_stay(kind):
    person = Person(kind)
    heel = person.at("foot.L")
    toe = person.obj.pose.bones[f"{person.prefix}toe.L"]
    lying = np.array([toe.head, toe.tail])
    top = person.at("upper_arm.L")[2] + np.linalg.norm(
        person.at("hand.L") - person.at("upper_arm.L")
    )

    assert person.reach((0.2, -0.05, top / person.scale + 0.13), (-0.3, 0, 1.05)) < 0.01
    assert person.at("foot.L")[2] > heel[2] + 0.04
    assert np.allclose([toe.head, toe.tail], lying, atol=0.005)

    person.reach((0.2, -0.3, 1.6), (-0.3, 0, 1.05))
    assert np.allclose(person.at("foot.L"), heel, atol=0.002)


def test_arms_go_round_the_torso():
    person = Person("plain")

    def nearest(is_whole):
        person.obj.surefoot.solver.whole_body = is_whole
        assert person.reach((-0.2, 0.1, 1.1), (-0.5, 0.1, 1.2)) < 0.003
        hips, neck = person.at("hips"), person.at("neck")
        along = (neck - hips) / np.linalg.norm(neck - hips)
        forearm = np.linspace(person.at("forearm.L"), person.at("hand.L"), 5)
        return np.linalg.norm(np.cross(forearm - hips, along), axis=1).min()

    assert nearest(is_whole=False) < 0.07 and nearest(is_whole=True) > 0.11


def test_raising_the_regularizer_changes_a_pick_up_steadily():
    person = Person("plain")
    heights = []
    for weight in np.geomspace(1e-4, 1, 9):
        person.obj.surefoot.solver.regularizer_weight = weight
        person.reach((0.18, -0.4, 0.2), (-0.18, -0.4, 0.2))
        heights.append(person.at("hips")[2])
    assert np.diff(heights).min() > -0.02 and np.diff(heights).max() < 0.12, heights


def test_no_pose_takes_many_more_steps_than_an_easy_one():
    person = Person("plain")
    person.reach((0.63, -0.15, 1.53), (-0.63, -0.1, 1.48))
    easy = person.obj.surefoot.solver.iterations
    for left, right in np.random.default_rng(0).uniform((-1, -1, 0), (1, 0.6, 2.2), (12, 2, 3)):
        person.reach(left, right)
        assert person.obj.surefoot.solver.iterations < 8 * easy


@pytest.mark.parametrize("kind", ["ik", "rigify"])
def test_a_control_rig_follows_a_drag_by_its_controls_and_comes_back(kind):
    person = Person(kind)
    obj = person.obj
    armature = Armature(obj)
    before = armature.matrices()[armature.deforms]
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    hand = person.hand("L")
    home = hand.location.copy()
    low = person.scale * Vector((0.25, -0.45, 0.6))
    person.obj.surefoot.effectors[1].weight = 0

    for share in np.linspace(0.1, 1, 10):
        hand.location = home.lerp(low, share)
        assert np.allclose(person.at("hand.L"), hand.location, atol=0.003)
        sizes = np.linalg.norm(armature.matrices()[armature.deforms, :3, :3], axis=1)
        assert np.abs(sizes - 1).max() < 0.01 and not live.message(obj)
    assert person.knee_bend > 30
    assert {"rigify": {"hand_ik.L", "chest", "torso"}, "ik": {"goal.L", "pelvis"}}[
        kind
    ] <= keyed_bones(obj)
    assert not [name for name in keyed_bones(obj) if name.startswith(("DEF", "MCH", "shin"))]

    for share in np.linspace(0.9, 0, 10):
        hand.location = home.lerp(low, share)
        bpy.context.view_layer.update()
    assert np.abs(armature.matrices()[armature.deforms] - before)[:, :3, 3].max() < 0.005


def test_bake_ik_moves_the_controls_of_a_pinned_rig():
    person = Person("rigify")
    hand = person.hand("L")
    bpy.context.scene.frame_end = 30
    animated(hand, f1=hand.location[:], f30=(0.3, -0.5, 0.8))
    assert bpy.ops.surefoot.bake_ik() == {"FINISHED"}
    for frame in (1, 14, 30):
        bpy.context.scene.frame_set(frame)
        assert np.allclose(person.at("hand.L"), hand.location, atol=0.004)
    assert "hand_ik.L" in keyed_bones(person.obj) and "DEF-hand.L" not in keyed_bones(person.obj)


def test_the_switches_are_followed_as_they_stand_and_a_bake_across_one_says_so(capfd):
    person = Person("rigify")
    switch = person.obj.pose.bones["upper_arm_parent.L"]
    for frame, value in ((1, 0.0), (10, 1.0)):
        switch["IK_FK"] = value
        switch.keyframe_insert('["IK_FK"]', frame=frame)
    for frame in (1, 20):
        bpy.context.scene.frame_set(frame)
        assert person.reach((0.3, -0.3, 1.2), (-0.3, -0.3, 1.2)) < 0.005

    bpy.context.scene.frame_end = 20
    person.hand("L").location.z += 0.3
    bpy.ops.surefoot.bake_ik()
    assert 'The controls do not put "DEF-hand.L" where it was solved' in capfd.readouterr().out


def test_an_effector_on_a_fingers_control_names_whole_body():
    person = Person("rigify")
    person.obj.surefoot.solver.live = False
    bpy.ops.surefoot.add_effector(bone="f_index.03.L", depth=3)
    with refused('Whole Body cannot move "f_index.03.L"'):
        bpy.ops.surefoot.solve_pose()
