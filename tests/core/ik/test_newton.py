import numpy as np
import pytest

from support.rigs.ik_chains import chain, reach_for
from surefoot.core.ik import cholesky, newton, sequence
from surefoot.core.ik.forest import Effector, Forest
from surefoot.core.ik.kinematics import Kinematics
from surefoot.core.ik.objectives.balance import Balance
from surefoot.core.ik.objectives.clearance import Clearance
from surefoot.core.ik.objectives.ground import AboveGround
from surefoot.core.ik.objectives.inertia import JointInertia
from surefoot.core.ik.objectives.limiter import Limiter
from surefoot.core.ik.objectives.look_at import LookAt
from surefoot.core.ik.objectives.normal import Normal
from surefoot.core.ik.objectives.orientation import Orientation
from surefoot.core.ik.objectives.pole import Pole
from surefoot.core.ik.objectives.position import Position
from surefoot.core.ik.objectives.regularizer import Regularizer
from surefoot.core.ik.problem import prepare
from surefoot.core.ik.ranges import solve_range
from surefoot.core.ik.solve import SolverSettings, solve_pose
from surefoot.core.maths.arrays import affine, unit
from surefoot.core.maths.rotations import from_euler
from surefoot.core.progress import finish
from surefoot.core.skeleton import Bone, Pose, Skeleton


def inertia_objectives(problem, settings, q, points):
    """Given `q` and the effectors' `points` from two frames before the problem's."""
    return sequence.with_inertia(
        problem, settings, q[:-2], q[1:-1], np.array([points[:-2], points[1:-1]])
    )


def awkward_tree(random):
    """Branches, a gap between chains, a hinge bone, limits, uneven scale and a sliding root."""
    parents = [-1, 0, 1, 2, 3, 1, 5, 6]
    extras = {
        1: {"limits": np.tile([-1.0, 1.2], (3, 1)), "rotation_mode": "ZXY"},
        3: {"locked": (False, True, False), "stiffness": (0.5, 0, 0.2)},
        6: {"inherit_rotation": False, "inherit_scale": "NONE"},
    }
    rests = affine(from_euler(random.normal(size=(8, 3)), "XYZ"), random.normal(size=(8, 3)))
    skeleton = Skeleton(
        tuple(Bone(str(i), p, rests[i], 0.7, **extras.get(i, {})) for i, p in enumerate(parents))
    )
    pose = Pose(
        random.normal(0, 0.1, (2, 8, 3)),
        from_euler(random.normal(0, 0.3, (2, 8, 3)), "XYZ"),
        random.uniform(0.7, 1.4, (2, 8, 3)),
    )
    forest = Forest(skeleton, [Effector(4, 2), Effector(7, 0)], (True, False, True))
    world = affine(from_euler(np.array([0.3, 1, 2]), "XYZ") * (1, 2, 0.5), np.ones(3))
    return prepare(forest, pose, random.normal(size=(2, 2, 3)), world=world)


OBJECTIVES = {
    "position": lambda p, r: Position(np.array([1.0, 0.4]), p.goals_world),
    "normal": lambda p, r: Normal(np.array([0.7, 2.0]), unit(r.normal(size=(2, 2, 3)))),
    "orientation": lambda p, r: Orientation(
        np.array([0.7, 2.0]), from_euler(r.normal(size=(2, 2, 3)), "XYZ")
    ),
    "look-at": lambda p, r: LookAt(np.array([0.7, 2.0]), p.goals_world),
    "pole": lambda p, r: Pole(np.array([7.0, 20.0]), r.normal(size=(2, 2, 3))),
    "ground": lambda p, r: AboveGround(
        0.01,
        np.arange(8),
        r.normal(size=(2, 8, 3)),
        unit(r.normal(size=(2, 8, 3))),
        r.normal(size=(2, 8)),
    ),
    "balance": lambda p, r: Balance(
        0.5, r.random(8) / 4, r.normal(size=(2, 8, 3)), r.random((2, 12))
    ),
    "regularizer": lambda p, r: Regularizer.of(p.forest, 0.3),
    "limiter": lambda p, r: Limiter(0.2),
    "joint inertia": lambda p, r: JointInertia(0.6, r.normal(0, 0.1, p.lower.shape)),
    "effector inertia": lambda p, r: inertia_objectives(
        p,
        SolverSettings(effector_inertia_weight=0.5),
        np.zeros((4, p.forest.size)),
        r.normal(size=(4, 2, 3)),
    )[-1],
}


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("seed", range(3))
def test_gradient_and_hessian_match_finite_differences(name, seed):
    random = np.random.default_rng(seed)
    problem = awkward_tree(random)
    frames = np.arange(2)
    objectives = [OBJECTIVES[name](problem, random)]
    q = random.uniform(-2.8, 2.8, problem.lower.shape)
    exact = newton.Energy(objectives, Kinematics(problem, q), frames)
    slopes = []
    curves = []
    for nudge in 1e-5 * np.eye(q.shape[1]):
        above = Kinematics(problem, q + nudge)
        below = Kinematics(problem, q - nudge)
        slopes.append(
            newton.energy(objectives, above, frames) - newton.energy(objectives, below, frames)
        )
        curves.append(
            np.subtract(*(newton.Energy(objectives, s, frames).gradient for s in (above, below)))
        )
    assert np.abs(exact.gradient).max() > 1e-2
    assert np.allclose(exact.gradient, np.transpose(slopes) / 2e-5, rtol=1e-5, atol=1e-5)
    assert np.allclose(
        exact.convex + exact.curvature_at(exact.residuals),
        np.swapaxes(curves, 0, 1) / 2e-5,
        rtol=1e-5,
        atol=1e-5,
    )


def test_chains_merge_and_the_bone_between_is_carried():
    forest = awkward_tree(np.random.default_rng(0)).forest
    assert forest.turning == [0, 1, 3, 4, 5, 6, 7] and forest.bones == list(range(8))
    assert (forest.hinges, forest.size) == (20, 22)


def test_cholesky_names_the_indefinite_matrices_and_solves_the_rest():
    random = np.random.default_rng(0)
    roots = random.normal(size=(4, 6, 6))
    right = random.normal(size=(4, 6))
    matrices = roots @ roots.swapaxes(1, 2) + np.eye(6)
    matrices[2, 3, 3] = -1
    lower, usable = cholesky.factor(matrices)
    assert usable.tolist() == [True, True, False, True]
    solved = np.einsum("fij,fj->fi", matrices, cholesky.substitute(lower, right))
    assert np.allclose(solved[usable], right[usable])


@pytest.mark.parametrize("hinges", [7, 12])
@pytest.mark.parametrize("limits", [[(-45, 45)], [(-90, 90), (0, 140), (-60, 45), (-170, 170)]])
def test_limited_chains_reach_random_targets_from_rest(hinges, limits):
    skeleton = chain(hinges, limits)
    blank = reach_for(skeleton, np.zeros((200, 3)))
    poses = np.random.default_rng(hinges).uniform(blank.lower, blank.upper)
    problem = reach_for(skeleton, Kinematics(blank, poses).points[:, 0])
    q = solve_pose(problem, SolverSettings()).q
    assert (Kinematics(problem, q).misses < 1e-3).mean() >= 0.99
    assert (q >= problem.lower).all() and (q <= problem.upper).all()


@pytest.mark.parametrize(
    ("goal", "miss"), [((0, 0.6, 0), 0), ((0, 0, 0), 0), ((0, -0.5, 0), 0), ((3, 0, 0), 2)]
)
def test_straight_chain_with_goal_on_its_line_on_its_root_behind_and_out_of_reach(goal, miss):
    problem = reach_for(chain(3), [goal])
    state = Kinematics(problem, solve_pose(problem, SolverSettings()).q)
    assert state.misses[0, 0] == pytest.approx(miss, abs=1e-3)


def test_a_goal_that_is_met_moves_nothing_even_at_a_limit():
    problem = reach_for(chain(4, [(0, 140)]), [(0, 1, 0)])
    assert not solve_pose(problem, SolverSettings(limiter_weight=1)).q.any()


def test_limiter_hands_work_to_joints_with_room():
    problem = reach_for(chain(9, [(-4, 4)] + [(-90, 90)] * 8), [(0, 0.6, 0.6)])
    loose, firm = (solve_pose(problem, SolverSettings(limiter_weight=w)).q[0, 0] for w in (0, 1))
    assert loose == pytest.approx(np.radians(4)) and firm < np.radians(3.4)


def test_batched_inertia_matches_solving_frame_by_frame():
    t = np.linspace(0, 4, 50)
    problem = reach_for(
        chain(4), np.c_[0.4 * np.sin(t), 0.6 + 0.1 * np.cos(2 * t), 0.3 * np.cos(t)]
    )
    settings = SolverSettings(inertia_weight=2.0, effector_inertia_weight=0.5)
    batched = finish(sequence.solve_sequence(problem, settings)).q
    q = batched[[0, 0]]
    for frame in range(1, len(t)):
        rows = np.maximum(np.arange(frame - 2, frame + 1), 0)
        guess = q[[-2, -1, -1]]
        one = problem[[frame]]
        points = Kinematics(problem[rows], guess).points
        q = np.vstack(
            [
                q,
                newton.minimise(
                    one,
                    inertia_objectives(one, settings, guess, points),
                    q[-1:],
                    200,
                    1e-8,
                )[0],
            ]
        )
    assert np.abs(q[1:] - batched).max() < 1e-3


@pytest.mark.parametrize("route", ["orbit", "along its own line"])
def test_a_range_is_continuous_where_single_frames_would_flip(route):
    t = np.linspace(0, 4 * np.pi, 300)
    goals = np.c_[0.7 * np.sin(t), 0.7 * np.cos(t), 0 * t]
    if route != "orbit":
        goals = np.c_[0 * t, 0.8 + 0.2 * np.cos(t), 0 * t]
    problem = reach_for(chain(4), goals)
    q = finish(sequence.solve_sequence(problem, SolverSettings())).q
    assert Kinematics(problem, q).misses.max() < 2e-3
    assert np.abs(problem.forest.difference(q[1:], q[:-1])).max() < 0.3


def wandering(frames):
    t = np.arange(frames) / 12
    return np.c_[0.4 * np.sin(t), 0.6 + 0.1 * np.cos(2 * t), 0.3 * np.cos(0.7 * t)]


def test_lanes_join_without_a_seam(monkeypatch):
    problem = reach_for(chain(4), wandering(300))
    many = Kinematics(problem, finish(sequence.solve_sequence(problem, SolverSettings())).q)
    monkeypatch.setattr(sequence, "SHORTEST_LANE", 1000)
    one = Kinematics(problem, finish(sequence.solve_sequence(problem, SolverSettings())).q)
    jolts = [np.abs(np.diff(each.heads, 2, axis=0)).max() for each in (many, one)]
    assert many.misses.max() < 1e-3 and jolts[0] < 1.5 * jolts[1]


@pytest.mark.parametrize("weight", ["inertia_weight", "effector_inertia_weight"])
def test_lag_free_inertia_steadies_without_delay(weight):
    goals = wandering(260)
    inner = slice(30, -30)
    shaken = goals + 0.01 * (-1.0) ** np.arange(len(goals))[:, None]
    problem = reach_for(chain(4), shaken)
    heavy = {weight: 30.0 if "effector" in weight else 1500.0}
    delays = []
    for lag_free in (False, True):
        q = finish(solve_range(problem, SolverSettings(lag_free=lag_free, **heavy))).q
        tips = Kinematics(problem, q).points[:, 0]
        speed = np.gradient(goals, axis=0)[inner]
        delays.append(abs(((goals - tips)[inner] * speed).sum() / (speed**2).sum()))
        errors = np.abs(tips - goals)[inner].max()
    assert np.abs(np.diff(tips, 2, axis=0)).max() < 0.01 and errors < 0.01
    assert delays[1] < 0.02 < delays[0]


@pytest.mark.parametrize("frames", [1, 2, 3])
@pytest.mark.parametrize("settings", [{}, {"lag_free": True}, {"method": "DLS"}])
def test_the_shortest_ranges(frames, settings):
    problem = reach_for(chain(4), wandering(frames))
    q = finish(solve_range(problem, SolverSettings(**settings))).q
    assert Kinematics(problem, q).misses.max() < 1e-3


@pytest.mark.parametrize("weight", [0.3, 3.0, 10.0])
@pytest.mark.parametrize(("lag_free", "most"), [(False, 0.01), (True, 0.05)])
def test_effector_inertia_steadies_a_jump_without_swinging_past(weight, lag_free, most):
    goals = np.where(np.arange(120)[:, None] < 40, (0, 0.7, 0.2), (0.3, 0.7, 0.2))
    problem = reach_for(chain(4), goals)
    settings = SolverSettings(effector_inertia_weight=weight, lag_free=lag_free)
    shares = Kinematics(problem, finish(solve_range(problem, settings)).q).points[:, 0, 0] / 0.3
    assert shares.max() < 1 + most and np.diff(shares).max() < 0.85
    assert shares[-1] == pytest.approx(1, abs=0.005)


def test_the_gradient_of_clearance_matches_finite_differences():
    random = np.random.default_rng(0)
    problem = awkward_tree(random)
    points = np.c_[random.normal(size=(3, 3)), np.ones(3)]
    spheres = random.normal(0, 0.15, (2, 3, 4))
    slots, holders = np.array([3, 4, 7]), np.array([0, 5])
    objectives = [Clearance(2.0, slots, points, holders, spheres, np.ones((2, 2, 3)))]
    q = random.uniform(-1, 1, problem.lower.shape)

    exact = newton.Energy(objectives, Kinematics(problem, q), newton.ALL).gradient
    above, below = (
        np.transpose(
            [newton.energy(objectives, Kinematics(problem, q + x), newton.ALL) for x in nudges]
        )
        for nudges in (1e-6 * np.eye(q.shape[1]), -1e-6 * np.eye(q.shape[1]))
    )
    assert np.abs(exact).max() > 1e-2 and np.allclose(exact, (above - below) / 2e-6, atol=1e-5)
