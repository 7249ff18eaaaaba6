"""Run the job pickled in the file `argv[1]`, and pickle its answer to `argv[2]`."""

import pickle
import sys
from pathlib import Path

import gmsh

from . import drawing, files

TASKS = {
    "blocks": drawing.blocks,
    "plate": drawing.plate,
    "geo": files.geo,
    "msh": files.msh,
}

if __name__ == "__main__":
    task, arguments = pickle.loads(Path(sys.argv[1]).read_bytes())
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.NumThreads", 1)  # threads would change the mesh between runs
    gmsh.option.setNumber("General.Verbosity", 1)
    try:
        answer = TASKS[task](**arguments)  # type: ignore[operator]
    except Exception as error:
        answer = {"error": str(error)}
    Path(sys.argv[2]).write_bytes(pickle.dumps(answer))
