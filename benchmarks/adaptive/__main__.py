"""Solve the specimens with no mesh, and write the table of docs/verification/adaptive.md."""

from benchmarks.paths import ROOT
from benchmarks.verification.markdown import fill, table

from .coupons import coupons


def main() -> None:
    header, *rows = coupons()
    print(table(header, rows))
    fill(ROOT / "docs" / "verification" / "adaptive.md", {"coupons": table(header, rows)})


if __name__ == "__main__":
    main()
