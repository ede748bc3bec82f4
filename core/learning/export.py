"""Write a network's examples for use in other tools."""

import csv
import io
from pathlib import Path

import numpy as np

from ..errors import SurefootError
from ..neural.archive import replacing
from ..progress import Job
from .dataset import Dataset

ROWS_AT_ONCE = 200


def check_export(path: Path) -> None:
    if path.suffix.lower() not in (".npz", ".csv") or not path.parent.is_dir() or path.is_dir():
        raise SurefootError(f"{path} must be an .npz or a .csv file in a folder that exists.")


def export_features(data: Dataset, clips: list[str], path: Path) -> Job[None]:
    """One row for each example, as measured: in leg lengths and seconds."""
    known = data.repertoire
    held_out = data.chances == 0
    joints = known.anatomy.names
    inputs, outputs = known.layout.columns(joints, [joints[leg[0]] for leg in known.anatomy.legs])
    with replacing(path) as file:
        if path.suffix.lower() == ".npz":
            np.savez(
                file, inputs=data.inputs, outputs=data.outputs, input_names=inputs,
                output_names=outputs, clip=data.clips, clip_names=clips, held_out=held_out,
            )  # fmt: skip
            return
        header = io.StringIO()
        names = ["clip", "held_out", *(f"in {n}" for n in inputs), *(f"out {n}" for n in outputs)]
        csv.writer(header, lineterminator="\n").writerow(names)
        file.write(header.getvalue().encode())
        for start in range(0, len(held_out), ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            table = [x[rows] for x in (data.clips, held_out, data.inputs, data.outputs)]
            np.savetxt(file, np.column_stack(table), "%.5g", ",")
            yield start / len(held_out)
