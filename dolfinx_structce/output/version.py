"""The version of this package."""

from importlib import metadata


def package_version() -> str:
    """The installed version, or "unknown" for sources that are only on the path."""
    try:
        return metadata.version("dolfinx_structce")
    except metadata.PackageNotFoundError:
        return "unknown"
