"""Training: seeded, stopped and resumed."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from support.file_state import everything, refused
from support.walking import ready
from surefoot.addon.demo.creatures import PERSON
from surefoot.addon.neural import background, examples
from surefoot.addon.neural.training import prepare_lesson
from surefoot.core.learning.training import Recipe, Trainer, train, unfinished_path
from surefoot.core.neural.model import load_model
from surefoot.core.progress import finish

TINY = Recipe(experts=2, width=16, effort=0.01)


@pytest.fixture
def pupil(monkeypatch):
    monkeypatch.setattr(examples, "PRACTICE_MINUTES", 0.2)
    obj = ready(PERSON)
    training = obj.surefoot.training
    training.make_styles = False
    training.size = "CUSTOM"
    training.effort = TINY.effort
    training.experts = TINY.experts
    training.width = TINY.width
    return obj


def test_training_is_seeded_and_a_stopped_one_resumes_to_the_same_weights(pupil, tmp_path):
    data = finish(prepare_lesson(pupil, str(tmp_path / "x"), True)).data
    path = tmp_path / "a.npz"
    finish(train(data, TINY, path))
    whole = load_model(path)[0]
    written = path.read_bytes()
    assert whole.losses[-1, 1] < whole.losses[0, 1]

    trainer = Trainer(data, TINY)
    for _ in range(7):
        trainer.take_step()
    trainer.save_unfinished(unfinished_path(path))
    stopped = train(data, TINY, path)
    assert next(stopped).done == 8 / trainer.steps
    stopped.close()
    assert path.read_bytes() == written
    assert next(train(data, Recipe(2, 16, 0.01, seed=1), tmp_path / "b.npz")).done < 0.1
    finish(train(data, TINY, path))
    assert np.array_equal(load_model(path)[0].network.weights, whole.network.weights)
    assert not unfinished_path(path).exists()
    finish(train(data, Recipe(2, 16, 0.01, seed=1), path))
    assert not np.array_equal(load_model(path)[0].network.weights, whole.network.weights)


def test_a_child_process_trains_stops_and_resumes(pupil, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))  # which Blender's own Python ignores

    def run(effort, until):
        pupil.surefoot.training.effort = effort
        training = background.start(pupil, finish(prepare_lesson(pupil, path, True)), path)
        while training.state == "RUNNING" and not until(training):
            training.look()
        return training

    path = str(tmp_path / "it's a $model.npz")
    try:
        first = run(50, lambda each: each.progress.done)
        assert not bpy.ops.surefoot.train_controller.poll() and first.progress.seconds_left > 0
        before = everything()
        bpy.ops.surefoot.stop_training()
        assert everything() == before
        assert first.state == "STOPPED" and unfinished_path(Path(path)).exists()
        again = run(50, lambda each: each.progress.done)
        assert again.progress.done > first.progress.done
        again.stop()
        assert run(0.01, lambda _: False).state == "DONE"
    finally:
        background.unregister()
    assert (pupil.surefoot.walk.model_path, pupil.surefoot.walk.controller) == (path, "NEURAL")
    assert [file.name for file in tmp_path.iterdir()] == ["it's a $model.npz"]


def test_a_path_that_cannot_be_written_is_refused_before_training(pupil, tmp_path):
    for path, message in ((tmp_path / "no/model", "folder that exists"), ("//m", "not saved")):
        with refused(message):
            bpy.ops.surefoot.train_controller(filepath=str(path))
