"""Run the job pickled in the file `argv[1]`, and pickle its answer to `argv[2]`.

`argv[3]` is the descriptor of a pipe that the caller holds open for as long as it lives.
"""

import os
import pickle
import shutil
import sys
from pathlib import Path
from threading import Thread

import gmsh

from . import cad, drawing, files, script, walls
from .extract import decoded

TASKS = {
    "plate": drawing.plate,
    "walls": walls.walls,
    "survey": script.survey,
    "geo": script.geo,
    "msh": files.msh,
    "step": cad.step,
}


def _end_with_caller(lifeline: int, folder: Path) -> None:
    os.read(lifeline, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    job, result = map(Path, sys.argv[1:3])
    Thread(target=_end_with_caller, args=(int(sys.argv[3]), job.parent), daemon=True).start()
    task, arguments = pickle.loads(job.read_bytes())
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.NumThreads", 1)  # threads would change the mesh between runs
    gmsh.option.setNumber("General.Verbosity", 2)  # errors and warnings
    try:
        answer = TASKS[task](**arguments)  # type: ignore[operator]
    except UnicodeDecodeError as error:  # gmsh's message quotes a file that is not in UTF-8
        answer = {"error": decoded(error)}
    except Exception as error:
        answer = {"error": str(error)}
    result.write_bytes(pickle.dumps(answer))
