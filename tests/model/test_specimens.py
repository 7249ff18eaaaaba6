import numpy as np
import pytest
from helpers.region_measures import measure, sides
from pydantic import TypeAdapter
from pytest import approx

from dolfinx_structce.errors import InputError
from dolfinx_structce.materials.bilinear import Bilinear
from dolfinx_structce.materials.plies import Isotropic
from dolfinx_structce.mesh import Strip
from dolfinx_structce.model.laminate import Laminate
from dolfinx_structce.model.specimens import DCB, ENF, MMB, SLB, Specimen

COUPON = {"length": 100, "width": 25, "crack_length": 30}


def laminate(layup="[0_4//0_8]"):
    law = Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=30, tauII=60)
    return Laminate.from_layup(layup, Isotropic(E=70000, nu=0.3), 0.125, law)


def held(model):
    return [(s.region, s.layer, s.w) for s in model.supports if s.w is not None]


def test_dcb():
    model = DCB(length=150, width=25, crack_length=30.5).model(laminate(), 5)
    assert [len(np.unique(c)) for c in model.planform.points.round(6).T] == [31, 6]
    assert len(model.planform.points) == 31 * 6
    assert measure(model.planform, "crack") == approx(30.5 * 25)
    assert held(model) == [
        ("left", "top", 1),
        ("left", "bottom", 0),
        ("right_front", "bottom", 0.5),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("structured", [True, False])
@pytest.mark.parametrize(("given", "meshed"), [(30, 30), (50, 50), (50.001, 50), (70, 70)])
def test_crack_on_either_side_of_mid_span(given, meshed, structured):
    model = ENF(**COUPON | {"crack_length": given}).model(laminate(), 5, structured)
    planform = model.planform
    assert (measure(planform, "crack"), measure(planform, "middle")) == approx((meshed * 25, 25))
    assert planform.points[planform.region("middle").entities, 0] == approx(50)
    assert sides(planform)[1].min() > 2
    assert bool(planform.notes) == (given != meshed)
    assert held(model)[0] == ("middle", "top", -1)


def test_slb_rests_on_the_sublaminate_above_the_crack():
    model = SLB(**COUPON, interface=2).model(laminate("[0//90//0//0]"), 10)
    assert held(model) == [("middle", "top", -1), ("left", 3, 0), ("right", "bottom", 0)]
    assert model.cracks[0].interface == 2


def test_mmb_lever_measures_the_travel_of_its_load_point():
    lever = MMB(**COUPON, lever=40).model(laminate(), 10).lever
    w = {"left": 0.3, "middle": -0.2}
    at_load_point = np.polyval(np.polyfit([0, 50], [w["left"], w["middle"]], 1), 50 + 40)
    assert sum(point.weight * w[point.region] for point in lever) == approx(-at_load_point)


def test_further_regions():
    model = DCB(**COUPON).model(laminate(), 5, regions={"rib": Strip(y=(5, 10))})
    assert measure(model.planform, "rib") == approx(500)
    with pytest.raises(InputError, match=r"mesh\.regions\.crack"):
        DCB(**COUPON).model(laminate(), 5, regions={"crack": Strip(y=(5, 10))})


def test_type_chooses_the_specimen():
    assert TypeAdapter(Specimen).validate_python(COUPON | {"type": "slb"}) == SLB(**COUPON)


@pytest.mark.parametrize(
    ("changes", "layup", "message"),
    [
        ({"crack_length": 100}, "[0//0]", "crack_length"),
        ({}, "[0/0]", "needs a // mark"),
        ({}, "[0//0//0]", "specimen.interface"),
        ({"interface": 2}, "[0//0]", "specimen.interface"),
    ],
)
def test_bad_input(changes, layup, message):
    with pytest.raises(InputError, match=message):
        DCB(**COUPON | changes).model(laminate(layup), 5)
