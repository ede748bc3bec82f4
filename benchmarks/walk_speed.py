"""Bake Walk's speed beside Blender's own tools, where its time goes, and how it scales.

    python benchmarks/walk_speed.py [--only peer|stages|length|size]

The peer is IK constraints plus Bake Action, on the same walk. It is given the body's motion and
each foot's path for free, has no skin, and bakes only legs and body.
"""

import argparse
import time
import tracemalloc
from collections import Counter
from functools import partial
from itertools import cycle
from unittest.mock import patch

import bpy
import ik_speed
import numpy as np
from common import animate, bake_action, best_time, run
from walk_scenes import constrained_copy, walker

from surefoot.addon.actions.sampling import sample_range
from surefoot.addon.blender import compat
from surefoot.addon.blender.armature import Armature
from surefoot.addon.demo import creatures
from surefoot.addon.demo.modelling import Part, build
from surefoot.addon.demo.skin_check import measure_walk
from surefoot.addon.ground import indexing
from surefoot.addon.ground.mesh_ground import MeshGround
from surefoot.addon.ground.scene_ground import SceneGround
from surefoot.addon.pose.effectors import handles, problem_of, read_forest, read_solver
from surefoot.addon.walk.baking import write_route
from surefoot.addon.walk.requests import ask_walk
from surefoot.core import bake
from surefoot.core.anatomy.rig import forget as forget_rigs
from surefoot.core.ik.ranges import solve_range
from surefoot.core.maths.arrays import scaling
from surefoot.core.progress import done, finish
from surefoot.core.solve.solver import Solver

BODIES = (creatures.biped, creatures.quadruped, creatures.spider)


def afresh(obj):
    """As before the first bake: no action, no ground indexed and no rig measured."""
    bpy.context.scene.frame_set(1)
    if obj.surefoot.last_walk:
        bpy.data.actions.remove(obj.surefoot.last_walk)
    for bone in obj.pose.bones:
        bone.matrix_basis.identity()
    indexing.forget()
    forget_rigs()
    bpy.context.view_layer.update()


def first_bake(obj, repeats=9):
    return best_time(partial(afresh, obj), bpy.ops.surefoot.bake_walk, repeats)


def race(obj, rounds):
    """Seconds for a first bake, and the peer's time over that and over a bake after an edit.

    They take turns, so that a busy machine slows all alike. Each figure is a median.
    """
    window = compat.current_window()
    last = bpy.context.scene.frame_end
    times = []
    ours = window.scene
    theirs, rival, action = constrained_copy(obj)
    point = obj.surefoot.walk.path.data.splines[0].bezier_points[2]
    shifts = cycle((0.2, -0.2))

    def edit():
        point.co.y += next(shifts)
        bpy.context.view_layer.update()

    for _ in range(rounds):
        window.scene = ours
        first = first_bake(obj, 2)
        again = best_time(edit, bpy.ops.surefoot.bake_walk, 2)
        window.scene = theirs
        bpy.ops.object.mode_set(mode="POSE")
        work = partial(bake_action, last, ("LOCATION", "ROTATION"))
        peer = best_time(partial(compat.assign, rival, action), work, 2)
        times.append((first, peer / first, peer / again))
    window.scene = ours
    return np.median(times, axis=0)


def against_peer():
    yield "Legs", "Frames", "First bake, s", "Times faster", "After an edit"
    for make in BODIES:
        obj = walker(make, 1000)
        seconds, first, again = race(obj, 21)
        figures = f"{seconds:.3f}", f"{first:.1f}", f"{again:.1f}"
        yield len(obj.surefoot.legs), bpy.context.scene.frame_end, *figures


def stages():
    """Each stage's time is less that of the stages within it."""
    spent = Counter()
    within = []

    def timed(name, work):
        def wrapped(*arguments):
            within.append(name)
            start = time.perf_counter()
            result = work(*arguments)
            spent[within.pop()] += (seconds := time.perf_counter() - start)
            spent[within[-1] if within else ""] -= seconds
            return result

        return wrapped

    def timed_job(name, start):
        return lambda *arguments: done(timed(name, finish)(start(*arguments)))

    names = ("Reading", "Ground", "Rays", "Planning", "Solving", "Writing")
    yield "Legs", *names
    for make in BODIES:
        obj = walker(make, 1000)
        spent.clear()
        for _ in range(9):
            afresh(obj)
            with (
                patch.object(MeshGround, "cast_down", timed("Rays", MeshGround.cast_down)),
                patch.object(SceneGround, "near", timed_job("Ground", SceneGround.near)),
                patch.object(bake, "plan_route", timed_job("Planning", bake.plan_route)),
            ):
                asked = timed("Reading", finish)(ask_walk(obj))
                baked = timed("Solving", finish)(bake.bake(asked.request))
                timed("Writing", write_route)(asked, baked)
        yield len(obj.surefoot.legs), *(f"{spent[name] / -spent['']:.0%}" for name in names)


def with_peak(job):
    """Its result, and the most bytes that it held."""
    tracemalloc.start()
    result = finish(job)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, peak


def solver_memory(obj):
    """The peak while the plan is posed, less the channels that result."""
    request = finish(ask_walk(obj)).request
    plan = finish(bake.plan_route(request)).plan
    rig = request.rig
    world = (scaling(1 / rig.size) @ rig.figure.world)[None]

    posed, peak = with_peak(Solver(rig, request.skeleton, request.solver).pose(plan, world))
    channels = (*posed.poser.rotations.values(), *posed.poser.locations.values())
    results = (*vars(posed.readings).values(), *channels)
    return (peak - sum(each.nbytes for each in results)) / 2**20


def newton(frames):
    """Seconds for each frame of Bake IK on a whole body, and its solver's memory as above."""
    obj, paths = ik_speed.scene(None, frames, whole=True)
    for effector, path in zip(obj.surefoot.effectors, paths, strict=True):
        animate(effector.target, path)
    armature = Armature(obj)
    sample = finish(sample_range(armature, handles(obj), range(1, frames + 1)))
    problem = problem_of(read_forest(armature), sample)
    solution, peak = with_peak(solve_range(problem, read_solver(obj)))
    seconds = best_time(lambda: None, bpy.ops.surefoot.bake_ik, 3)
    return seconds / frames, (peak - solution.q.nbytes) / 2**20


def by_length():
    yield "Frames", "Bake Walk: time for a frame", "Working memory", "Bake IK: time", "Memory"
    usual = None
    for frames in (1000, 3000, 10_000):
        obj = walker(creatures.quadruped, frames)
        walk = first_bake(obj, 5) / bpy.context.scene.frame_end, solver_memory(obj)
        times, sizes = np.transpose([walk, newton(frames)])
        usual = times if usual is None else usual
        pairs = zip(times / usual, sizes, strict=True)
        yield frames, *(f"{time:.2f} | {size:.0f} MB" for time, size in pairs)


def furry(collection):
    """The dog, with strands of skinned bones along its back that make up a thousand."""
    parts = list(creatures.DOG)
    random = np.random.default_rng(0)
    back = max(parts, key=lambda part: min(part.radii))
    while len(parts) < 1000:
        parent = back.name
        head = np.add(back.head, random.uniform(-0.1, 0.1, 3) + (0, 0, 0.15))
        for _ in range(min(4, 1000 - len(parts))):
            tail = head + (0, 0.01, 0.02)
            parts.append(Part(f"hair{len(parts)}", parent, (*head,), (*tail,), (0.004, 0.004)))
            parent = parts[-1].name
            head = tail
    return build("Furry", parts, (0.5, 0.5, 0.5), collection)


def by_size():
    yield "Dog, 1,000 frames", "Times faster", "After an edit", "Slide", "Sink"
    for name, make, triangles in (
        ("1,000,000 triangles", creatures.quadruped, 1_005_000),
        ("1,000 bones", furry, None),
    ):
        obj = walker(make, 1000, triangles)
        measured = measure_walk(obj)
        _, first, again = race(obj, 9)
        ratios = f"{first:.1f}", f"{again:.1f}"
        yield name, *ratios, f"{measured.slide:.2f}%", f"{measured.sink:.2f}%"


def main():
    tables = {"peer": against_peer, "stages": stages, "length": by_length, "size": by_size}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables)
    only = parser.parse_args().only
    lines = [f"Blender {bpy.app.version_string}"]
    for name in [only] if only else tables:
        lines += ["", *(f"| {' | '.join(map(str, row))} |" for row in tables[name]())]
    print(*lines, sep="\n")


if __name__ == "__main__":
    run(main)
