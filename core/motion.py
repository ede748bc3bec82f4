"""The result of a bake, ready to be keyed."""

from dataclasses import dataclass

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Motion:
    """Channels over consecutive frames, for the bones that move."""

    frames: int
    rotations: dict[int, Array]  # (frames, 3, 3) by bone
    locations: dict[int, Array]  # (frames, 3) by bone
    world: Array | None = None  # (frames, 4, 4) if the armature object itself moves
