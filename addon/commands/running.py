"""Run the command that the arguments ask for."""

from argparse import Namespace
from dataclasses import replace
from functools import partial

from .batch import Batch, run_batch
from .demo import demo
from .locomotion import locomotion_set
from .outputs import Naming
from .retarget import read_capture, retarget
from .terminal import Terminal, open_terminal
from .training import import_folder, train
from .walk import WalkOptions, walk


def run(asked: Namespace) -> int:
    """Returns the exit status. Surefoot must be registered."""
    with open_terminal(verbose=asked.verbose) as terminal:
        try:
            return 0 if COMMANDS[asked.command](asked, terminal) else 1
        except Exception as error:
            terminal.fail(error)
            return 1


def _batch(asked: Namespace, tag: str, *, has_json: bool = False) -> Batch:
    naming = Naming(tag, asked.output, asked.format, has_json)
    return Batch(asked.files, naming, asked.armature, asked.fps)


def _walk(asked: Namespace, terminal: Terminal) -> bool:
    options = WalkOptions(
        preset=asked.preset,
        distance=asked.distance,
        speed=asked.speed,
        cycle=asked.cycle,
        root_motion=asked.root_motion,
    )
    batch = _batch(asked, "cycle" if asked.cycle else "walk")
    return run_batch(batch, partial(walk, options, terminal), terminal)


def _bake(asked: Namespace, terminal: Terminal) -> bool:
    return run_batch(_batch(asked, "baked"), partial(walk, WalkOptions(), terminal), terminal)


def _set(asked: Namespace, terminal: Terminal) -> bool:
    batch = replace(_batch(asked, "set", has_json=True), one_rig=True)
    animate = partial(locomotion_set, terminal, root_motion=asked.root_motion)
    return run_batch(batch, animate, terminal)


def _retarget(asked: Namespace, terminal: Terminal) -> bool:
    takes = read_capture(asked.capture, terminal)
    batch = replace(_batch(asked, asked.capture.stem), one_rig=True, also_read=[asked.capture])
    return run_batch(batch, partial(retarget, takes, terminal), terminal)


def _demo(asked: Namespace, terminal: Terminal) -> bool:
    demo(asked.output, terminal, neural=asked.neural, animate=asked.animate)
    return True


def _import(asked: Namespace, terminal: Terminal) -> bool:
    import_folder(asked, terminal)
    return True


def _train(asked: Namespace, terminal: Terminal) -> bool:
    train(asked, terminal)
    return True


# Each returns whether all of its work succeeded.
COMMANDS = {
    "walk": _walk,
    "bake": _bake,
    "set": _set,
    "retarget": _retarget,
    "demo": _demo,
    "import": _import,
    "train": _train,
}
