"""Model files that fail to be written, or are damaged."""

import io
import zipfile

import numpy as np
import pytest

from support.checkout import RELEASED_MODEL
from surefoot.core.errors import SurefootError
from surefoot.core.neural.model import MOST_BYTES, load_model


def test_a_failed_write_leaves_the_old_model(tmp_path, monkeypatch):
    model, path = load_model(RELEASED_MODEL)[0], tmp_path / "model.npz"
    model.save(path)

    def full(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", full)
    with pytest.raises(SurefootError, match="No space left"):
        model.save(path)
    assert list(tmp_path.iterdir()) == [path] and load_model(path)


def test_an_oversized_model_is_refused_before_it_is_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "packed.npz", "w") as archive:
        archive.writestr("record.npy", b"")
        archive.filelist[0].file_size = MOST_BYTES + 1
    header = io.BytesIO()
    claim = {"descr": "<f4", "fortran_order": False, "shape": (2**40,)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(tmp_path / "boast.npz", "w") as archive:
        archive.writestr("record.npy", header.getvalue())
    for name, message in (("packed", "larger"), ("boast", "damaged")):
        with pytest.raises(SurefootError, match=message):
            load_model(tmp_path / f"{name}.npz")


@pytest.mark.parametrize("arrays", [1, 100])
def test_a_foreign_archive_is_called_what_it_is(arrays, tmp_path):
    np.savez(tmp_path / "other.npz", *np.zeros((arrays, 3)))
    with pytest.raises(SurefootError, match="not a Surefoot model, but some other archive"):
        load_model(tmp_path / "other.npz")


def test_a_huge_file_that_is_no_archive_is_not_read(tmp_path):
    with (tmp_path / "large.npz").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(SurefootError, match="is not a Surefoot model"):
        load_model(tmp_path / "large.npz")


def test_no_change_to_a_file_raises_anything_but_a_message(tmp_path):
    random = np.random.default_rng(0)
    whole = RELEASED_MODEL.read_bytes()
    path = tmp_path / "m.npz"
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
