"""Encode frames as an animated PNG. Each frame after the first holds only what has changed."""

import struct
import zlib

import numpy as np

from .maths.arrays import Array

CLEAR = 255  # the palette's transparent entry
UNNOTICED = 9  # of 255; a pixel that has changed less is left as it is


def encode(frames: Array, fps: int) -> bytes:
    """`frames` is (count, height, width, 3) bytes. It repeats for ever."""
    count, height, width, _ = frames.shape
    palette = _palette(frames)
    number = 0
    chunks = [
        (b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)),
        (b"acTL", struct.pack(">II", count, 0)),
        (b"PLTE", np.vstack([palette, (0, 0, 0)]).round().astype(np.uint8).tobytes()),
        (b"tRNS", bytes([255] * CLEAR + [0])),
    ]
    shown = np.full(frames.shape[1:], -255)
    for frame in frames:
        changed = np.abs(frame - shown).max(axis=2) > UNNOTICED
        shown[changed] = frame[changed]
        rows = np.full((height, width + 1), CLEAR, dtype=np.uint8)
        rows[:, 0] = 0
        rows[:, 1:][changed] = _nearest(frame[changed], palette)  # 0 is no filter
        data = zlib.compress(rows.tobytes(), 9)
        over = number > 0
        control = struct.pack(">5I2H2B", number, width, height, 0, 0, 1, fps, 0, over)
        pixels = (b"fdAT", struct.pack(">I", number + 1) + data) if over else (b"IDAT", data)
        chunks = [*chunks, (b"fcTL", control), pixels]
        number = number + 1 + over
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in (*chunks, (b"IEND", b""))
    )


def _palette(frames: Array) -> Array:
    """By k-means. Weights favour rare colours, which are the characters'."""
    pixels = frames.reshape(-1, 3)[:: frames.size // 1_000_000 + 1]
    colours, counts = np.unique(pixels // 2 * 2.0, axis=0, return_counts=True)
    weights = np.sqrt(counts)
    palette = colours[np.searchsorted(weights.cumsum(), np.linspace(0, weights.sum() - 1, CLEAR))]
    for _ in range(12):
        owners = _nearest(colours, palette)
        for entry in np.unique(owners):
            palette[entry] = np.average(colours[owners == entry], 0, weights[owners == entry])
    return np.asarray(palette)


def _nearest(colours: Array, palette: Array) -> Array:
    own = palette.astype(np.float32)
    return np.asarray(
        ((own**2).sum(axis=1) / 2 - colours.astype(np.float32) @ own.T).argmin(axis=1)
    )
