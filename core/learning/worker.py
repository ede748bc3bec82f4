"""Train in a process of its own, which imports only the core.

It reads its task from a folder, and reports there. It stops, keeping its place, when its input
closes, as it does if Blender ends.
"""

import json
import os
import sys
import threading
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..errors import SurefootError
from ..neural.archive import read_archive, replacing, write_archive
from ..neural.model import Repertoire
from .dataset import MOST_NUMBERS, Dataset
from .training import Recipe, train

TASK = "task.npz"
REPORT = "report.json"
TABLES = ("inputs", "outputs", "clips", "chances")


def write_task(folder: Path, data: Dataset, recipe: Recipe, path: Path, resume: bool) -> None:
    record, arrays = data.repertoire.packed()
    record |= {"recipe": asdict(recipe), "path": str(path.absolute()), "resume": resume}
    write_archive(folder / TASK, record, arrays | {f"all_{n}": getattr(data, n) for n in TABLES})


def main(folder: Path) -> None:
    def report(**news: Any) -> None:
        # On Windows the file cannot be replaced while it is being read. The next report will do.
        with suppress(SurefootError), replacing(folder / REPORT) as file:
            file.write(json.dumps(news).encode())

    listener = threading.Thread(target=os.read, args=(0, 1), daemon=True)
    listener.start()
    try:
        record, arrays = read_archive(folder / TASK, 5 * MOST_NUMBERS)
        (folder / TASK).unlink()
        data = Dataset(Repertoire.unpacked(record, arrays), *(arrays[f"all_{n}"] for n in TABLES))
        recipe = Recipe(**record["recipe"])
        path = Path(record["path"])
        with closing(train(data, recipe, path, record["resume"])) as training:
            for progress in training:
                report(**asdict(progress))
                if not listener.is_alive():
                    sys.exit("Stopped")
    except SurefootError as error:
        sys.exit(str(error))
