import pytest


@pytest.fixture(
    params=[(f, m) for f in ("original", "enhanced") for m in ("linear", "quadratic")],
    ids="-".join,
)
def element(request):
    """The model options of each kind of element."""
    return dict(zip(("formulation", "membrane"), request.param, strict=True))
