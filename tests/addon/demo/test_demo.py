import re
import zlib

import bpy
import numpy as np

from support.checkout import succeeds
from support.playback import frames, joints
from surefoot.addon.demo.picture import STILL_FRAME
from surefoot.core import animated_png


def test_demo_command(tmp_path):
    output = succeeds("-m", "surefoot", "demo", "--output", "out", cwd=tmp_path)
    rows = re.findall(
        r"^(Person|Dog|Spider|Scout|Climber|Runner) +(\S+) +(\S+)$", output, re.MULTILINE
    )
    assert len(rows) == 6 and all(float(slide) < 1 and float(sink) < 2 for _, slide, sink in rows)
    assert tuple(bpy.data.images.load(str(tmp_path / "out/demo.png")).size) == (1100, 580)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out/demo.blend"))
    assert len(frames(bpy.context.scene.objects["Spider"])) > 200
    paws = joints(bpy.context.scene.objects["Runner"], ["fore_paw.L", "hind_paw.R"], [STILL_FRAME])
    assert paws[..., 2].min() > 0.25, "the picture shows it in mid-leap"


def test_the_animated_picture_replays_as_its_frames(tmp_path):
    frames = np.zeros((3, 20, 30, 3), np.uint8) + np.linspace(0, 250, 30, dtype=np.uint8)[:, None]
    for number, frame in enumerate(frames):
        frame[5:9, 8 * number : 8 * number + 6] = (200, 30, 90)
    file = animated_png.encode(frames, 15)
    (tmp_path / "a.png").write_bytes(file)
    first = np.reshape(bpy.data.images.load(str(tmp_path / "a.png")).pixels, (20, 30, 4))
    assert np.abs(255 * first[::-1, :, :3] - frames[0]).max() < 3
    palette = np.frombuffer(file.split(b"PLTE")[1][:768], np.uint8).reshape(-1, 3)
    shown = frames[0]
    for frame, chunk in zip(frames[1:], file.split(b"fdAT")[1:], strict=True):
        rows = np.frombuffer(zlib.decompressobj().decompress(chunk[4:]), np.uint8).reshape(20, 31)
        shown = np.where(rows[:, 1:, None] == 255, shown, palette[rows[:, 1:]])
        assert (rows == 255).mean() > 0.8 and np.abs(shown - frame.astype(int)).max() < 3
