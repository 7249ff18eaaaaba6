#!/usr/bin/env bash
# Install this source tree, with its test tools, beside the DOLFINx that python3 already has.
set -euo pipefail
source_folder=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/..

# Held at their versions, since DOLFINx and Numba were built against them.
constraints=$(mktemp)
trap 'rm -f "$constraints"' EXIT
python3 - >"$constraints" <<'PYTHON'
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

for name in ("mpi4py", "numba", "numpy", "scipy"):
    with suppress(PackageNotFoundError):
        print(f"{name}=={version(name)}")
PYTHON

# A gmsh built from source, as in the official image, may be unknown to pip, and has no wheel
# on every platform. So pip is asked for gmsh only where it cannot be imported.
requirements=$(python3 - "$source_folder/pyproject.toml" <<'PYTHON'
import sys
import tomllib
from importlib.util import find_spec

with open(sys.argv[1], "rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
    if not (requirement.startswith("gmsh") and find_spec("gmsh")):
        print(requirement)
PYTHON
)
mapfile -t packages <<<"$requirements"

python3 -m pip install --no-cache-dir --constraint "$constraints" "${packages[@]}"
python3 -m pip install --no-cache-dir --no-deps "$source_folder"

cd /
python3 -c 'from dolfinx_structce.installation import require_dolfinx; require_dolfinx()'
python3 -c 'import gmsh'
