"""Compare stiffened parts with independent models, and update the manual.

    python -m benchmarks.stiffened timing | meshes | pull-off

The first two need CalculiX's `ccx`, which Debian's package calculix-ccx has.
"""

import argparse
import shutil
import sys

from ..paths import DOCS
from ..verification.markdown import fill
from . import comparison, pull_off

PAGE = DOCS / "verification" / "stiffened.md"
STUDIES = {"timing": comparison.timing, "meshes": comparison.meshes, "pull-off": pull_off.study}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=STUDIES)
    study = parser.parse_args().study
    if study != "pull-off" and not shutil.which("ccx"):
        parser.error("this needs CalculiX's ccx; on Debian, apt-get install calculix-ccx")
    text, met = STUDIES[study]()
    print(text)
    fill(PAGE, {study: text})
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
