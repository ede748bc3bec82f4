"""Every feature, with every controller, in every place: it shows, and the feet hold the ground.

Or else the table of conflicts has it, and then it is dimmed and the bake says why it is left out.
"""

from itertools import product

import bpy
import numpy as np
import pytest
from mathutils import Vector

from support.playback import frames, joints
from support.posing import turn
from support.rigs.bodies import creature
from support.scenes.scenery import animated, box, link
from support.shots import ranged
from support.walking import key, ready
from surefoot.addon.demo.creatures import DOG
from surefoot.addon.demo.skin_check import record_soles
from surefoot.addon.walk import crowds
from surefoot.addon.walk.baking import bake_cycle, bake_walk
from surefoot.addon.walk.features_in_use import features_of
from surefoot.addon.walk.footprints import prints_of
from surefoot.core.check.metrics import footing
from surefoot.core.conflicts import ruling_out
from surefoot.core.progress import finish

CONTROLLERS = ["GAIT", "REACTIVE", "NEURAL"]
PLACES = ["floor", "wall", "deck", "crowd", "cycle"]
ROUTE = [(0, 0, 0), (1.6, 0, 0), (2.6, 0.6, 0), (1.6, 2.2, 0)]
LEAPING_ROUTE = [(0, -4, 0), (1, 0, 0), (2, 4, 0), (2.5, 5, 0)]
WATCHED = ["pelvis", "head", "fore_paw.L", "hind_paw.L", "fore_paw.R", "hind_paw.R"]


class Shot:
    """A dog with four waypoints on a slab, which may stand upright, or sail and turn."""

    def __init__(self, controller, place, model):
        self.place = place
        self.style = ""
        self.slab = box((-8, -8, -1), (8, 8, 0), "Slab")
        self.dog = ready(DOG, controller=controller, model_path=model, path=None)
        self.settings = self.dog.surefoot
        self.walk = self.settings.walk
        for point in ROUTE:
            bpy.ops.surefoot.add_waypoint(location=point)
            self.settings.waypoints[-1].point.parent = self.slab

        if place == "wall":
            self.slab.rotation_euler.x = np.pi / 2
            self.slab.location.y = 2
        if place == "deck":
            animated(self.slab, f1=(0, 0, 0), f900=(9, -6, 4))
            animated(self.slab, "rotation_euler", f1=(0, 0, 0), f900=(0.1, 0, 3))
        if place == "crowd":
            self.other = ready(obj=creature(DOG))
            self.other.surefoot.walk.path.location = (-2, -2.5, 0)
            self.other.select_set(True)
        bpy.context.view_layer.objects.active = self.dog
        bpy.context.view_layer.update()

    def bake(self):
        """Returns the warnings."""
        if self.place == "cycle":
            return finish(bake_cycle(self.dog, True, self.style)).warnings
        if self.place == "crowd":
            settings = crowds.CrowdSettings.of(bpy.context.scene)
            return finish(crowds.bake_crowd([self.dog, self.other], settings))
        return finish(bake_walk(self.dog)).warnings

    def set_style(self, waypoint, style, hold=0):
        self.style = style
        self.settings.waypoints[waypoint].weights[0].style = style
        self.settings.waypoints[waypoint].hold = hold

    def footing(self):
        """Of the skin that Blender evaluates, as the slab sees it."""
        rig, soles, hips = record_soles(self.dog)
        back = []
        for frame in frames(self.dog):
            bpy.context.scene.frame_set(frame)
            back.append(np.array(self.slab.matrix_world.inverted()))
        back = np.array(back)

        def on_slab(points):
            return points @ back[:, :3, :3].swapaxes(1, 2) + back[:, None, :3, 3]

        soles = [on_slab(sole) for sole in soles]
        body = on_slab(hips.swapaxes(0, 1)).mean(axis=1)
        standing = [leg.injury != "LOST" for leg in self.settings.legs]
        measured = footing(soles, [sole[..., 2] for sole in soles], body, rig.size)
        touching = [(sole[..., 2].min(axis=1) < 0.01 * rig.size).mean() for sole in soles]
        return measured.slide, measured.sink, np.min(touching, where=standing, initial=1)


def sitting(shot):
    shot.set_style(2, "SIT", 1)


def sneaking(shot):
    for waypoint in range(len(ROUTE)):
        shot.set_style(waypoint, "SNEAK")


def jump(shot):
    shot.set_style(1, "JUMP")


def leap(shot):
    shot.set_style(1, "LEAP")
    for waypoint, place in zip(shot.settings.waypoints, LEAPING_ROUTE, strict=True):
        waypoint.point.location = place


def mood(shot):
    shot.walk.moods.proud = shot.walk.moods.heavy = 0.8


def closed_route(shot):
    shot.settings.route.closed = True


def footprint(shot):
    """One of a walk's, even where a cycle is then baked."""
    shot.walk.show_footprints = True
    finish(bake_walk(shot.dog)) if shot.place == "cycle" else shot.bake()
    moved = next(each for each in prints_of(shot.dog) if each.name.startswith("fore_paw.L 003"))
    moved.location += moved.matrix_basis.to_quaternion() @ Vector((0, 0.06, 0))


def lame_leg(shot):
    shot.settings.legs[0].injury = "LAME"


def lost_leg(shot):
    shot.settings.legs[1].injury = "LOST"


def correction(shot):
    finish(bake_walk(shot.dog))
    bpy.context.scene.frame_set(50)
    turn(shot.dog, "neck", (1, 0, 0), 0.5)
    bpy.ops.surefoot.add_field()
    shot.settings.fields[0].feature_1 = "SLOPE_ALONG"
    bpy.ops.surefoot.add_correction()


def own_clip(shot):
    controller = shot.walk.controller
    shot.walk.controller = "GAIT"
    shot.walk.amounts.bounce = shot.walk.amounts.tail = 2.5
    shot.walk.speed = 0.8
    shot.walk.source_action = finish(bake_cycle(shot.dog, False)).action.copy()
    shot.walk.amounts.bounce = shot.walk.amounts.tail = 1
    shot.walk.speed = 0
    shot.walk.controller = controller


def effector(shot):
    bpy.ops.surefoot.add_effector(bone="head", depth=2)
    item = shot.settings.effectors[0]
    item.target.parent = shot.slab
    item.target.location = (3, -3, 1)
    item.in_walk = True
    item.weight = 0
    item.look_weight = 1


def keyed_speed(shot):
    key(shot.dog, "speed", f20=1, f60=0.5)


def keyed_facing(shot):
    key(shot.dog, "facing", f20=0, f80=0.6)


def end_turn(shot):
    shot.walk.end_turn = 1


def look(shot):
    shot.walk.look_target = link("Ball")
    shot.walk.look_target.parent = shot.slab
    shot.walk.look_target.location = (4, -3, 1)
    bpy.context.view_layer.update()


def in_mid_stride(shot):
    """In a range, and with reduced keys. A cycle only takes those."""
    ranged(shot.dog, 21, 150, entry="MOVING", exit="MOVING", key_spacing="REDUCED")
    shot.walk.moods.proud = 1.0 * (shot.place == "cycle")


FEATURES = {
    sitting: None,
    sneaking: None,
    jump: None,
    leap: "LEAP",
    mood: None,
    closed_route: "CLOSED",
    footprint: "FOOTPRINTS",
    lame_leg: None,
    lost_leg: None,
    correction: None,
    own_clip: None,
    effector: None,
    keyed_speed: "KEYED_SPEED",
    keyed_facing: "KEYED_FACING",
    end_turn: "END_TURN",
    look: None,
    in_mid_stride: None,
}
PLAIN = {}


def plain(controller, place, model):
    if (controller, place) not in PLAIN:
        shot = Shot(controller, place, model)
        assert shot.bake() == []
        PLAIN[controller, place] = joints(shot.dog, WATCHED)
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.context.scene.render.fps = 30
    return PLAIN[controller, place]


def pytest_generate_tests(metafunc):
    """Each feature meets each place and each controller. With --thorough, it meets each pair."""
    cases = [
        pytest.param(controller, place, feature, id=f"{controller}-{place}-{feature.__name__}")
        for (c, controller), (p, place), (f, feature) in product(
            *map(enumerate, (CONTROLLERS, PLACES, FEATURES))
        )
        if metafunc.config.option.thorough or (p + f) % len(CONTROLLERS) == c
    ]
    metafunc.parametrize(("controller", "place", "feature"), cases)


def test_it_shows_and_holds_the_ground_or_says_why_not(controller, place, feature, dog_model):
    without = plain(controller, place, dog_model)
    shot = Shot(controller, place, dog_model)
    feature(shot)
    warnings = shot.bake()

    in_use = features_of(shot.dog, "CYCLE" if place == "cycle" else "WALK")
    if conflict := ruling_out(FEATURES[feature], in_use):
        assert [each.removeprefix("Rig: ") for each in warnings] == [conflict.message]
        return
    if feature is closed_route and place == "deck":
        warnings.remove(ruling_out("LOOP", ["MOVING_GROUND"]).message)

    assert warnings == []
    moved = joints(shot.dog, WATCHED)
    assert moved.shape != without.shape or np.abs(moved - without).max() > 0.02
    if feature is closed_route and place != "deck":
        lap = np.vstack([moved[-3:-1], moved[:3]])
        assert (
            np.abs(np.diff(lap, 2, axis=0)).max() <= 1.1 * np.abs(np.diff(moved, 2, axis=0)).max()
        )
    slide, sink, touching = shot.footing()
    assert slide < 1 and sink < 2 and touching > 0.15
