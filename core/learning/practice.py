"""Walks by the gait controller, to learn from where little or nothing has been captured."""

from dataclasses import replace

import numpy as np

from ..controllers.controller import Controller, Mover
from ..controllers.gait import GaitStepper
from ..direct.director import through_waypoints
from ..direct.script import Script, Waypoint
from ..gait.settings import Signal, WalkSettings
from ..gait.speeds import Speeds
from ..ground.scenery import Scenery
from ..ground.source import GroundSource
from ..ground.surfaces import LevelFloor
from ..neural.capture import RATE, STYLES, Capture
from ..neural.conversion import performed
from ..neural.joints import Joints
from ..neural.labels import labelled
from ..posture.body import Body
from ..posture.styles import unmet_need
from ..progress import Job, part
from ..request import Request

POSTURES = ("SIT", "LIE")
# Radians by the second. A network that has never walked askew loses its feet when it must.
CRABBING = Signal(4.0 * np.arange(8), np.array([0, 0.8, 0.4, -0.8, -0.4, 0.8, -0.8, 0]))


def practise(
    joints: Joints, mover: Mover, settings: WalkSettings, minutes: float
) -> Job[list[Capture]]:
    """Wander at many speeds, with turns, stops and postures, and now and then askew."""
    rig = joints.rig
    random = np.random.default_rng(0)
    speeds = mover.speeds(settings)
    controller = Controller(GaitStepper(), mover)
    floor = GroundSource(Scenery(LevelFloor(0.0)))
    postures = [style for style in POSTURES if not unmet_need(style, Body(rig))] or ["IDLE"]

    captures: list[Capture] = []
    while (done := sum(map(len, captures)) / (minutes * 60 * RATE)) < 1:
        posture = postures[len(captures) % len(postures)]
        script = Script(_wandering(random, speeds, posture, len(captures) % 3 == 1), False, {})
        manner = replace(settings, facing=CRABBING) if len(captures) % 3 == 2 else settings
        request = Request(rig, rig.figure.skeleton, script, floor, controller, manner)
        plan = (yield from part(through_waypoints(request, script), done, done)).plan
        capture = labelled(performed(joints, plan))
        # Short legs sit and lie much alike, but here it is known which was asked for.
        low = np.isin(capture.labels, [STYLES.index(style) for style in POSTURES])
        capture.labels[low] = STYLES.index(posture)
        captures.append(capture)
    return captures


def _wandering(
    random: np.random.Generator, speeds: Speeds, posture: str, runs: bool
) -> list[Waypoint]:
    place = np.zeros(3)
    heading = 0.0
    waypoints = [Waypoint(1, place, {}, speeds.walk, hold=1.0)]
    for index in range(1, 8):
        speed = speeds.walk * random.choice([0.25, 0.5, 0.75, 1.0, 1.0, 1.0, 1.25])
        if runs and 2 < index < 7:
            speed = random.uniform(0.7, 1.1) * speeds.run
        heading += random.normal(0, 0.9) * min(speeds.walk / speed, 1)
        stretch = speed * random.uniform(1.2, 2.4)
        place = place + stretch * np.array([np.cos(heading), np.sin(heading), 0])
        stops = {2: posture, 5: "" if runs else "IDLE", 7: "IDLE"}
        style = stops.get(index, "")
        hold = random.uniform(1.2, 2.5) * bool(style)
        waypoints.append(
            Waypoint(index + 1, place, {style: 1.0} if style else {}, speed, hold=hold)
        )
    return waypoints
