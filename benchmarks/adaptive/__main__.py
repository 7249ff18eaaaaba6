"""Solve the specimens with no mesh, and write the tables of docs/verification/adaptive.md."""

from benchmarks.paths import DOCS
from benchmarks.verification.markdown import fill, table

from .coupons import coupons
from .layups import layups
from .plates import plates


def main() -> None:
    for make in (coupons, layups, plates):
        header, *rows = make()
        print(text := table(header, rows))
        fill(DOCS / "verification" / "adaptive.md", {make.__name__: text})


if __name__ == "__main__":
    main()
