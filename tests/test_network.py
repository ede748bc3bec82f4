"""The network, its training and its files."""

import io
import json
import zipfile
from pathlib import Path

import bpy
import numpy as np
import pytest
from stage import DOG, PERSON, bake, changed, floor, frames, ready, refused
from workshop import everything

from surefoot.addon.neural import background, examples
from surefoot.addon.neural.training import prepare_lesson
from surefoot.core.errors import SurefootError
from surefoot.core.neural.learning.training import Recipe, Trainer, train, unfinished_path
from surefoot.core.neural.model import MOST_BYTES, load_model
from surefoot.core.neural.network import Network, Shape
from surefoot.core.progress import finish

RELEASED = Path(__file__).parent / "data/model-format-1.npz"
TINY = Recipe(experts=2, width=16, effort=0.01)


@pytest.fixture
def pupil(monkeypatch):
    monkeypatch.setattr(examples, "PRACTICE_MINUTES", 0.2)
    obj = ready(PERSON)
    training = obj.surefoot.training
    training.make_styles, training.size, training.effort = False, "CUSTOM", TINY.effort
    training.experts, training.width = TINY.experts, TINY.width
    return obj


@pytest.mark.parametrize("experts", [1, 3])
def test_backpropagation_matches_finite_differences(experts):
    random, shape = np.random.default_rng(0), Shape(7, 4, np.array([1, 2, 5]), experts, 6)
    network = Network(shape, 0.4 * random.standard_normal(shape.size))
    inputs, wanted = random.standard_normal((5, 7)), random.standard_normal((5, 4))
    kept, gradient = random.choice([0, 1.25], (5, 6), p=[0.2, 0.8]), np.zeros(shape.size)

    def loss(into):
        return network.learn(inputs, wanted, into, lambda _: kept)

    loss(gradient)
    for index, weight in enumerate(network.weights.copy()):
        ends = []
        for network.weights[index] in (weight - 1e-6, weight + 1e-6, weight):
            ends.append(loss(0 * gradient))
        assert (ends[1] - ends[0]) / 2e-6 == pytest.approx(gradient[index], abs=1e-7)
    assert all(layer.any() for layer in shape.split(gradient)[0 if experts > 1 else 3 :])


def test_training_is_seeded_and_a_stopped_one_resumes_to_the_same_weights(pupil, tmp_path):
    data, path = finish(prepare_lesson(pupil, str(tmp_path / "x"), True)).data, tmp_path / "a.npz"
    finish(train(data, TINY, path))
    whole, written = load_model(path)[0], path.read_bytes()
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


def test_a_child_process_trains_stops_and_resumes(pupil, tmp_path):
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


def test_a_failed_write_leaves_the_old_model(tmp_path, monkeypatch):
    model, path = load_model(RELEASED)[0], tmp_path / "model.npz"
    model.save(path)

    def full(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    with pytest.raises(SurefootError, match="No space left"):
        model.save(path)
    assert list(tmp_path.iterdir()) == [path] and load_model(path)


def test_a_path_that_cannot_be_written_is_refused_before_training(pupil, tmp_path):
    for path, message in ((tmp_path / "no/model", "folder that exists"), ("//m", "not saved")):
        with refused(message):
            bpy.ops.surefoot.train_controller(filepath=str(path))


def test_a_model_of_the_first_format_still_walks():
    floor()
    obj = ready(DOG, 2, controller="NEURAL", model_path=str(RELEASED))
    bake(obj)
    assert len(frames(obj)) > 60


def altered(path, record=(), **arrays):
    with np.load(RELEASED) as file:
        content = dict(file)
    text = json.dumps(json.loads(content["record"].tobytes()) | dict(record))
    np.savez(path, **content | {"record": np.frombuffer(text.encode(), np.uint8)} | arrays)
    return path


@pytest.mark.parametrize(
    ("record", "arrays", "message"),
    [
        ({"format": 2}, {}, "newer Surefoot"),
        ({"kind": "other"}, {}, "not a Surefoot model"),
        ({"width": 10**9}, {}, "damaged"),
        ({"experts": "4"}, {}, "damaged"),
        ({"parents": [5]}, {}, "damaged"),
        ({"legs": [[999]] * 4}, {}, "damaged"),
        ({"names": None}, {}, "damaged"),
        ({}, {"speeds": np.array([np.nan, 1])}, "damaged"),
        ({}, {"weights": np.array([{"a pickle": 1}], object)}, "damaged"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, record, arrays, message):
    ready(DOG, controller="NEURAL", model_path=str(altered(tmp_path / "m.npz", record, **arrays)))
    with refused(message):
        bpy.ops.surefoot.bake_walk()


def test_an_oversized_model_is_refused_before_it_is_unpacked(tmp_path):
    with (tmp_path / "large.npz").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "packed.npz", "w") as archive:
        archive.writestr("weights.npy", b"")
        archive.filelist[0].file_size = MOST_BYTES + 1
    header = io.BytesIO()
    claim = {"descr": "<f4", "fortran_order": False, "shape": (2**40,)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(tmp_path / "boast.npz", "w") as archive:
        archive.writestr("weights.npy", header.getvalue())
    for name, message in (("large", "larger"), ("packed", "larger"), ("boast", "damaged")):
        with pytest.raises(SurefootError, match=message):
            load_model(tmp_path / f"{name}.npz")


def test_no_change_to_a_file_raises_anything_but_a_message(tmp_path):
    random, whole, path = np.random.default_rng(0), RELEASED.read_bytes(), tmp_path / "m.npz"
    marks = [i for i in range(len(whole) - 4) if whole[i : i + 2] == b"PK"]
    refusals = 0
    for trial in range(400):
        content = bytearray(whole if trial % 8 else whole[: random.integers(len(whole))])
        for at in random.choice(marks, 2) + random.integers(0, 160, 2):
            content[at : at + 1] = random.bytes(1)
        path.write_bytes(content)
        try:
            assert np.isfinite(load_model(path)[0].network.weights).all()
        except SurefootError:
            refusals += 1
    assert refusals > 300


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (PERSON, "another skeleton: this one has no bone"),
        (changed(DOG, neck={"head": (0, -0.3, 0.8)}), "another skeleton: its bone"),
    ],
)
def test_a_model_for_another_skeleton_is_refused(parts, message):
    ready(parts, controller="NEURAL", model_path=str(RELEASED))
    with refused(message):
        bpy.ops.surefoot.bake_walk()


def test_a_missing_model_is_named():
    obj = ready(DOG, controller="NEURAL")
    for obj.surefoot.walk.model_path, message in (("", "needs a model"), ("gone.npz", "no file")):
        with refused(message):
            bpy.ops.surefoot.bake_walk()
