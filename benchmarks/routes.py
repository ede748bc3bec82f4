"""The cost of the ants' routes over that of the exact ones, on seeded maps.

    python benchmarks/routes.py [--maps 30]

Each map is 30 m square, with hills, 30 walls and two threat zones. A person crosses it.
"""

import argparse

import bpy
import numpy as np
from common import run
from walk_scenes import hills

from surefoot.addon.demo import creatures

START, GOAL = np.array([(-2.0, -13.0), (24.0, 13.0)])


def cost_ratio(seed):
    """None if the map has no route."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    random = np.random.default_rng(seed)
    hills(22, width=15)
    for _ in range(30):
        centre = random.uniform(START, GOAL)
        size = random.permutation([random.uniform(0.1, 1), random.uniform(2, 9)])
        if not (np.abs(centre - [START, GOAL]) < size / 2 + 1.5).all(axis=1).any():
            bpy.ops.mesh.primitive_cube_add(size=1, location=(*centre, 1), scale=(*size, 4))
    obj = bpy.context.view_layer.objects.active = creatures.biped(scene.collection)
    obj.location.xy = START
    bpy.ops.surefoot.setup_rig()
    for _ in range(2):
        scene.cursor.location.xy = random.uniform(START, GOAL)
        bpy.ops.surefoot.add_threat()
    planner = obj.surefoot.planner
    planner.seed = seed
    try:
        bpy.ops.surefoot.plan_route(goal=(*GOAL - (1, 0), 0))
    except RuntimeError as error:
        if "no route" not in str(error):
            raise
        return None
    return planner.ant_cost / planner.exact_cost


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", type=int, default=30)
    ratios = [cost_ratio(seed) for seed in range(parser.parse_args().maps)]
    excess = np.array([ratio - 1 for ratio in ratios if ratio])
    print(
        f"{len(excess)} maps with a route. The ants match it on {(excess < 1e-5).sum()}, "
        f"and cost {excess.mean():.1%} more on average and {excess.max():.1%} at worst."
    )


if __name__ == "__main__":
    run(main)
