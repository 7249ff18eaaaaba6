#!/usr/bin/env bash
# Install the wheel into a new venv outside the checkout, and run the whole tutorial there.
# Usage: ./run tests/docs/tutorial-from-wheel.sh    It takes a few minutes, so pytest leaves it out.
set -euo pipefail
root=$(readlink -f -- "$(dirname -- "${BASH_SOURCE[0]}")/../..")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

python -m build --no-isolation --outdir "$folder" "$root" | tail -n 1
python -m venv "$folder/venv"

# Only the page and its test come along, so nothing else of the checkout can be found.
(cd "$root" && cp --parents README.md docs/tutorial.md tests/{helpers/paths,docs/test_examples}.py "$folder")
cd "$folder"
unset PYTHONPATH VIRTUAL_ENV
export PATH=$folder/venv/bin:/usr/bin:/bin NUMBA_CACHE_DIR=$folder/cache

pip install --quiet "$(echo ./*.whl)[binary]" pytest
python -c 'import dolfinx_structce; print("testing", dolfinx_structce.__file__)'
python -m pytest -v -o pythonpath=tests -o markers=slow -k tutorials tests/docs/test_examples.py
