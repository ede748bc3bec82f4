"""The one way through: plan, layers, Newton, check."""

from dataclasses import replace

import numpy as np

from .acting.parts import bake_in_parts
from .anatomy.chains import chains_of
from .baked import Bake
from .check.causes import Circumstances
from .check.doubts import doubts_underfoot
from .check.readings import Readings, read
from .check.verdict import judge
from .check.walls import frame_in_wall
from .controllers.clip import GENERATED_STEPS, ClipMover
from .controllers.neural import NetworkMover
from .corrections.situations import situations
from .direct.cycle import plan_cycle
from .direct.director import Directed, after_guide
from .direct.in_shot import ends_of, in_shot
from .direct.locked import plan_locked
from .direct.script import Script
from .gait.manner import Manner
from .gait.settings import WalkSettings
from .ik.settings import SolverSettings
from .layers.corrections import Corrections
from .layers.follow_through import FollowThrough
from .layers.injury import hidden_legs, injury_layers, with_legs_hidden
from .layers.layer import Layer
from .layers.moods import MoodyCarriage
from .maths.arrays import Array, inverse_affine, norm, scaling, transform
from .motion import Motion
from .plan.plan import Plan
from .progress import Job, done, part
from .request import Cycle, Guided, Locked, Path, Request
from .retarget.planning import Retargeted
from .shot.decay import LONGEST
from .shot.join import Join
from .shot.shuffling import with_shuffles
from .solve.solver import Solver, with_feet_taken
from .solve.targets import Targets

HEAVY = 100  # times its default, from which a solver's weight may be to blame for a fault
TARGET_MISS = 0.01  # leg lengths
CLEARLY_BETTER = 0.5  # in badness
LONGEST_ENDLESS = 600.0  # seconds for which a setting with no last key is followed


def bake(request: Request) -> Job[Bake]:
    mover = request.controller.mover
    other = mover.with_generated_steps() if isinstance(mover, ClipMover) else None
    if other is None or request.controller.stepper.keeps_until is not None:
        return (yield from _bake(request))

    # A clip's own steps may not survive another floor than they were keyed for.
    own = yield from part(_bake(request), 0, 0.6)
    if not own.verdict.faults:
        return own
    controller = replace(request.controller, mover=other)
    again = yield from part(_bake(replace(request, controller=controller)), 0.6, 1)
    if again.verdict.badness > own.verdict.badness - CLEARLY_BETTER:
        return own
    fault = own.verdict.faults[0]
    why = f"{fault.subject} {fault.problem} with the clip's own steps. {GENERATED_STEPS}"
    return replace(again, warnings=[*again.warnings, why])


def plan_route(request: Request) -> Job[Directed]:
    """The steps and the body, with the postures of any styles."""
    match request.way:
        case Path() | Script() as way:
            return in_shot(request, way)
        case Guided() as guided:
            return after_guide(replace(request, settings=ends_of(request)), guided)
        case Cycle() as cycle:
            return plan_cycle(request, cycle)
        case Locked() as locked:
            return plan_locked(request, locked)
        case Retargeted() as retargeted:
            return done(Directed(retargeted.plan(request.settings.fps), acted=True))


def layers_of(
    request: Request, directed: Directed, seen: Array | None, notes: list[Layer]
) -> list[Layer]:
    """In the order in which they are applied."""
    settings = request.settings.from_time(directed.start)
    walks = directed.plan.gait is not None

    layers = list(request.layers)
    if settings.moods and walks:
        layers.append(MoodyCarriage(Manner(settings)))
    layers += notes
    if request.fields and seen is not None:
        layers.append(Corrections(request.fields, seen))
    layers += injury_layers(settings.injuries)
    if walks:
        layers.append(FollowThrough(Manner(settings), directed.loops))
    return layers


def _bake(request: Request) -> Job[Bake]:
    way = request.way
    if isinstance(way, Script) and any(each.action for each in way.waypoints):
        return (yield from bake_in_parts(request, way, _bake))

    rig = request.rig
    mover = request.controller.mover
    request, directed = yield from part(_plan_whole(request), 0, 0.4)
    plan = directed.plan
    warnings = directed.warnings + mover.warnings(plan) + (chains_of(rig)[1] if plan.gait else [])

    natural_speed = mover.speeds(WalkSettings(request.settings.fps)).walk
    seen = situations(rig, plan, natural_speed, directed.loops) if plan.gait else None
    notes = []
    if request.notes:
        notes = yield from part(request.notes(_frames_of(directed), directed.loops), 0.4, 0.4)
    layers = layers_of(request, directed, seen, notes)
    for layer in layers:
        warnings += layer.warnings(rig, plan)
        plan = layer.apply(rig, plan)
    for match in request.shot.matches:
        plan = with_shuffles(Join(rig, plan, match))

    targets = None
    if request.targets:
        targets = yield from part(request.targets(_frames_of(directed)), 0.4, 0.45)
    job = _solve(request, directed, plan, targets, layers)
    motion, readings, misses = yield from part(job, 0.45, 1)

    if directed.loops:
        motion = motion.cut(np.arange(motion.frames) % (motion.frames - 1))
    if kept := directed.kept:
        plan = plan.cut(kept)
        motion = motion.cut(kept)
        readings = readings.cut(kept)
        misses = misses[:, kept]
    if isinstance(way, Cycle) and way.loops:
        motion = motion.closed(travels=way.root_motion and way.part == "LOOP")

    verdict = judge(rig, plan, readings, _circumstances(request, directed, layers))
    warnings += doubts_underfoot(rig, plan)
    warnings += _wall_warnings(request, plan) + _target_warnings(request, targets, misses)
    return Bake(plan, seen, motion, verdict, directed.loops, warnings, directed.arrivals)


def _plan_whole(request: Request) -> Job[tuple[Request, Directed]]:
    """Again, for as long as the walk outlasts what is known of its animated settings."""
    while True:
        directed = yield from plan_route(request)
        seconds = directed.start + directed.plan.times[-1]
        if seconds > LONGEST_ENDLESS and request.settings.outlasted(seconds):
            directed.warnings.append(
                "A keyed setting never stops changing, and the walk has not reached its end after "
                f"{LONGEST_ENDLESS / 60:.0f} minutes. Check its drivers and modifiers."
            )
        if seconds > LONGEST_ENDLESS or not request.settings.outlasted(seconds):
            return request, directed
        request = replace(request, settings=request.settings.read_until(2 * seconds))


def _frames_of(directed: Directed) -> range:
    """Counted from the walk's first."""
    plan = directed.plan
    first = round(directed.start * plan.fps) - ((directed.kept and directed.kept.start) or 0)
    return range(first, first + len(plan.times))


def _solve(
    request: Request, directed: Directed, plan: Plan, targets: Targets | None, layers: list[Layer]
) -> Job[tuple[Motion, Readings, Array]]:
    """The channels, how they turned out, and how far each effector misses (effectors, frames)."""
    rig = request.rig
    carrier = np.eye(4)[None]
    if request.carrier:
        carrier = yield from part(request.carrier(_frames_of(directed)), 0, 0)
    joins = [Join(rig, plan, match) for match in request.shot.matches]
    world, carried = _armature(request, directed, plan, carrier, joins)
    job = Solver(rig, request.skeleton, request.solver).pose(plan, world, targets)
    posed = yield from part(job, 0, 0.3 if request.play else 1)
    poser = posed.poser
    readings = posed.readings
    effectors = [each.effector for each in targets.items] if targets else []
    checked = with_feet_taken(rig, plan, targets) if targets else plan

    travel = plan.travel
    for join in joins:
        join.pose(poser, request.solver)
        travel = join.travel(travel)
        readings = read(rig, checked, poser.matrix, readings.miss)

    matrices = {each.bone: poser.matrix(each.bone) for each in effectors}
    hidden = hidden_legs(plan.times, request.settings.from_time(directed.start).injuries)
    if request.play:  # Blender has the last word on a control rig
        playing = request.play(poser, replace(plan, travel=travel), list(matrices), hidden)
        driven = yield from part(playing, 0.3, 1)
        motion = driven.motion
        if driven.seen is not None:
            matrices = {bone: world @ seen for bone, seen in driven.seen.items()}
            readings = read(rig, checked, matrices.__getitem__, readings.miss)
            readings = replace(readings, stray=driven.strays)
    else:
        motion = Motion(len(plan.times), poser.rotations, poser.locations)
        motion = with_legs_hidden(rig, motion.over(plan.pose, rig.figure.pose), hidden)

    misses = np.zeros(posed.goals.shape[:2])
    for row, effector in enumerate(effectors):
        points = transform(matrices[effector.bone], np.array(effector.point))
        misses[row] = norm(points - posed.goals[row]) * bool(effector.weight)

    for layer in layers:
        motion = layer.channels(rig, request.skeleton, plan, poser, motion)
    for join in joins:
        motion = join.channels(motion)
        misses *= join.decay.inward > LONGEST  # or the match has the last word
    return replace(motion, world=carried), readings, misses


def _armature(
    request: Request, directed: Directed, plan: Plan, carrier: Array, joins: list[Join]
) -> tuple[Array, Array | None]:
    """Its matrices in the course's space; and if it is keyed to move, as its keys must put it.

    That is in Blender's world, as it would be if its `carrier` stayed still.
    """
    rig = request.rig
    home = scaling(1 / rig.size) @ rig.figure.world
    in_body_frame = rig.to_body @ rig.figure.world
    travelling = plan.travel @ in_body_frame if request.moves_object or directed.kept else home
    if isinstance(request.way, Cycle) and directed.kept:
        start = travelling[directed.kept.start]
        if not request.way.root_motion:
            return travelling, None
        if not request.moves_object:
            return start[None], None
        return travelling, rig.figure.world @ inverse_affine(start) @ travelling

    if request.moves_object:
        for join in joins:
            travelling = join.armature(travelling)
        world = scaling(rig.size) @ plan.ground.to_world(travelling)
        return travelling, inverse_affine(carrier) @ world
    return plan.ground.from_world(scaling(1 / rig.size) @ carrier @ rig.figure.world), None


def _circumstances(request: Request, directed: Directed, layers: list[Layer]) -> Circumstances:
    settings = request.settings
    mover = request.controller.mover
    usual = SolverSettings()
    weights = ("regularizer_weight", "limiter_weight", "inertia_weight")
    heavy = any(getattr(request.solver, x) > HEAVY * getattr(usual, x) for x in weights)
    posed = request.fields or request.shot.matches
    return Circumstances(
        hurried=bool(settings.speed or settings.stride),
        timed=bool(request.shot.frames),
        from_clip=isinstance(mover, ClipMover),
        acted=directed.acted or bool(posed) or isinstance(mover, NetworkMover),
        crouch=sum(layer.crouch(request.rig, directed.plan) for layer in layers),
        weighted=heavy or request.solver.effector_inertia_weight > HEAVY * usual.inertia_weight,
        targeted=request.targets is not None,
    )


def _wall_warnings(request: Request, plan: Plan) -> list[str]:
    frame = (
        None if isinstance(request.way, Locked | Retargeted) else frame_in_wall(request.rig, plan)
    )
    if frame is None:
        return []
    return [
        f"The body goes through a wall near frame {request.first_frame + frame}. Move the path, or "
        "to climb, draw it up the wall and set Climb to Automatic."
    ]


def _target_warnings(request: Request, targets: Targets | None, misses: Array) -> list[str]:
    names = request.rig.figure.names
    return [
        f'"{names[target.effector.bone]}" misses its target by {own.max():.0%} of a leg, worst at '
        f"frame {request.first_frame + own.argmax()}. Move the target closer, key its Influence "
        "down there, or for an effector raise its Depth."
        for target, own in zip(targets.items if targets else [], misses, strict=True)
        if own.max() > TARGET_MISS
    ]
