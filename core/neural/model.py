"""A trained controller, and its file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array
from .archive import damaged, read_archive, write_archive
from .binding import Anatomy
from .capture import STYLES
from .features import Layout
from .network import Network, Shape

KIND = "surefoot-model"
FORMAT = 1
MOST_BYTES = 2**30
MOST_EXPERTS = 16
MOST_WIDTH = 1024
# Each frame keeps this much of the last one's places and axes, and the network gives the rest.
# All of it would let errors add up; none would lose whatever the network has not seen before.
PERSISTENCE = 0.7
LEAST_MINUTES = 0.03  # of a style, for the network to be asked for it


@dataclass(frozen=True, eq=False)
class Repertoire:
    """What is known of the clips, apart from the network."""

    anatomy: Anatomy
    inputs: Array  # (2, inputs) the mean and the spread
    outputs: Array
    start: Array  # a pose of standing still
    minutes: Array  # (styles,)
    speeds: Array  # its usual walk, and its run

    @cached_property
    def layout(self) -> Layout:
        return Layout(len(self.anatomy.names), len(self.anatomy.legs))

    @property
    def styles(self) -> frozenset[str]:
        known = zip(STYLES, self.minutes, strict=True)
        return frozenset(style for style, minutes in known if minutes >= LEAST_MINUTES)

    def persisting(self, inputs: Array) -> Array:
        """The outputs (..., outputs) that the network's own are added to, in the same units."""
        layout = self.layout
        outputs = np.tile(self.outputs[0].astype(inputs.dtype), (*inputs.shape[:-1], 1))
        for name in ("points", "axes"):
            own = outputs[..., layout.output_groups[name]]
            own += PERSISTENCE * (inputs[..., layout.input_groups[name]] - own)
        return outputs

    def shape(self, experts: int, width: int) -> Shape:
        layout = self.layout
        return Shape(layout.inputs, layout.outputs, layout.gating, experts, width)

    def packed(self) -> tuple[dict[str, Any], dict[str, Array]]:
        record = dict(vars(self.anatomy))
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[1:]}
        arrays["rests"] = record.pop("rests")
        return record, arrays

    @staticmethod
    def unpacked(record: Mapping[str, Any], arrays: Mapping[str, Array]) -> "Repertoire":
        """Raises KeyError, TypeError or ValueError unless all is as `packed` leaves it."""
        names, parents, sliding, legs = (record[n] for n in ("names", "parents", "sliding", "legs"))
        layout = Layout(len(names), len(legs))
        rows = [*sliding, *(r for leg in legs for r in leg)]
        shapes = {
            "rests": (len(names), 4, 4), "inputs": (2, layout.inputs),
            "outputs": (2, layout.outputs), "start": (layout.pose,), "minutes": (len(STYLES),),
            "speeds": (2,),
        }  # fmt: skip
        if not (
            all(isinstance(each, list) for each in (names, parents, sliding, legs, *legs))
            and all(isinstance(name, str) for name in names)
            and len(set(names)) == len(parents) == len(names)
            and all(type(above) is int and -1 <= above < row for row, above in enumerate(parents))
            and all(type(row) is int and 0 <= row < len(names) for row in rows)
            and all(arrays[n].shape == s and _is_sane(arrays[n]) for n, s in shapes.items())
            and min(arrays["inputs"][1].min(), arrays["outputs"][1].min()) > 1e-6
            and arrays["speeds"].min() > 1e-3
        ):
            raise ValueError("not a repertoire")
        rests, *others = (arrays[name].astype(float) for name in shapes)
        return Repertoire(Anatomy(names, parents, sliding, legs, rests), *others)


@dataclass(frozen=True, eq=False)
class Model:
    repertoire: Repertoire
    network: Network
    losses: Array  # (reports, 3) the share of training done, and the error on each set

    def save(self, path: Path, **extras: Array) -> None:
        (record, arrays) = self.repertoire.packed()
        shape = self.network.shape
        record |= {"kind": KIND, "format": FORMAT, "experts": shape.experts, "width": shape.width}
        arrays |= {"weights": self.network.weights, "losses": self.losses}
        write_archive(path, record, arrays | extras)


def load_model(path: Path) -> tuple[Model, dict[str, Array]]:
    """Also returns all the file's arrays, for any extras."""
    record, arrays = read_archive(path, MOST_BYTES)
    if record.get("kind") != KIND or type(record.get("format")) is not int:
        raise damaged(path)
    if record["format"] > FORMAT:
        raise SurefootError(f"{path.name} was made by a newer Surefoot. Update the extension.")
    try:
        repertoire = Repertoire.unpacked(record, arrays)
        weights = arrays["weights"]
        experts = record["experts"]
        width = record["width"]
        losses = arrays["losses"]
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path) from error
    if not (type(experts) is type(width) is int and experts > 0 and width > 0):
        raise damaged(path)
    shape = repertoire.shape(experts, width)
    if weights.shape != (shape.size,) or losses.shape[1:] != (3,) or not _is_sane(weights):
        raise damaged(path)
    return Model(repertoire, Network(shape, weights.astype(np.float32)), losses), arrays


def _is_sane(values: Array) -> bool:
    return bool(values.size and values.min() > -1e6 and values.max() < 1e6)
