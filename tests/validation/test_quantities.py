"""Numbers with units, and warnings about numbers that lack one."""

import subprocess
import sys

import pytest

from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.materials import Bilinear
from dolfinx_structce.materials.plies import Isotropic, Orthotropic
from dolfinx_structce.model.conditions import Environment, Load, Support
from dolfinx_structce.model.laminate import Ply
from dolfinx_structce.model.options import Loading, ModelOptions
from dolfinx_structce.validation.units import to_base

POUND, INCH = 4.4482216152605, 25.4
T300 = {"E11": 139400, "E22": 10160, "nu12": 0.3, "nu23": 0.436, "G12": 4600, "G23": 3540}
RESIN = {"GIc": 0.17, "GIIc": 0.494, "eta": 1.62, "tauI": 30, "tauII": 60}


@pytest.mark.parametrize(
    ("text", "base", "expected"),
    [
        ("139.4 GPa", "MPa", 139400),
        ("139.4GPa", "MPa", 139400),
        ("139.4\N{NO-BREAK SPACE}GPa", "MPa", 139400),
        ("1.394e5", "MPa", 139400),
        ("30 N/mm2", "MPa", 30),
        ("20 Msi", "MPa", 20e6 * POUND / INCH**2),
        ("5 ksi", "MPa", 5e3 * POUND / INCH**2),
        ("170 J/m²", "N/mm", 0.17),
        ("170 J m⁻²", "N/mm", 0.17),
        ("0.17 kJ/m^2", "N/mm", 0.17),
        ("0.17 kJ / m**2", "N/mm", 0.17),
        ("1 in-lb/in^2", "N/mm", POUND / INCH),
        ("1 in", "mm", INCH),
        ("5 mil", "mm", 0.127),
        ("125 µm", "mm", 0.125),
        ("2 Nm", "N*mm", 2000),
        ("2 N·m/m", "N*mm/mm", 2),
        ("−45°", "degree", -45),
        ("1 rad", "degree", 57.29577951308232),
        ("-150 degC", "K", -150),
        ("-270 °F", "K", -150),
        ("30e-6/°C", "1/K", 30e-6),
        ("30e-6 1/degF", "1/K", 54e-6),
        ("30 ppm/K", "1/K", 30e-6),
        ("30 µm/(m K)", "1/K", 30e-6),
        ("2 min", "s", 120),
        *[
            (text, "N/mm", 0.17)
            for text in (
                "0.17 Nmm-1",
                "170 Jm-2",
                "0.17 KJm⁻²",
                "170 Nm−1",
                "170 J/m 2",
                "170 J m -2",
            )
        ],
        *[
            (text, "MPa", 9000)
            for text in ("9 GNm-2", "9000 Nmm^{-2}", "9 Gpa", "9000 MPA", "9 [GPa]")
        ],
        ("1e5 Nmm-3", "N/mm^3", 1e5),
        ("2 Nmm/mm", "N*mm/mm", 2),
        ("2 kg/mm2", "MPa", 2 * 9.80665),
        ("20 x 10^6 PSI", "MPa", 20e6 * POUND / INCH**2),
        *[(f"1 {unit}", "N/mm", POUND / INCH) for unit in ("pli", "inlb/in2", "in·lbf/in²")],
        *[
            (f"30 {unit}", "1/K", 30e-6)
            for unit in (
                *("µm/m-°C", "µm/m°C", "um/m·K", "µm/mK", "µm/m/℃", "µε/deg C", "ppm °C-1"),
                *("× 10⁻⁶ /K", "x 10-6/°C", "10^-6 K^-1", "microstrain/K"),
            )
        ],
        *[(f"10{unit}", "1/K", 18e-6) for unit in (" µin/in-°F", "e-6 in/in/°F")],
    ],
)
def test_conversions(text, base, expected):
    assert to_base(text, base) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ("5 MPa", "wrong dimension"),
        ("5 mm*deg", "wrong dimension"),
        ("5 bananas", "unknown unit"),
        ("9**9**9 mm", "cannot read"),
        ("1 mm**9**9**9", "cannot read"),
        ("1 mm^999999999", "cannot read"),
        ("1 in + 1 mm", "cannot read"),
        ("1/8 in", "cannot read"),
        ("2 x 103 mm", "cannot read"),
        ("__import__('os')", "expected a number"),
        ("0,125 mm", "ambiguous"),
        ("1 000 mm", "ambiguous"),
        ("nan mm", "expected a number"),
        ("1e999 mm", "finite"),
        (float("nan"), "finite"),
        (float("inf"), "finite"),
        (10**400, "too large"),
        (1e200, "physical range"),
        (True, "expected a number"),
        ([1], "expected a number"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_lengths_name_their_key(given, reason):
    with pytest.raises(InputError, match=rf"Support\.w: .*{reason}"):
        Support(region="left", w=given)


def test_a_unit_gives_the_very_same_description():
    assert Orthotropic(**T300 | {"E11": "139.4 GPa"}) == Orthotropic(**T300)
    assert Environment(temperature="-150 degC").temperature == -150
    assert Load(region="a", force=("1 kN", 0, "-2 N")).force == (1000, 0, -2)
    assert Loading(displacement=["1 cm", 0, 20]).path == (10, 0, 20)


@pytest.mark.parametrize(
    ("build", "likely"),
    [
        (lambda: Bilinear(**RESIN | {"GIc": 170}), '"170 J/m\\^2"'),
        (lambda: Bilinear(**RESIN | {"tauI": 30e6}), "07 Pa"),
        (lambda: Isotropic(E=70, nu=0.3), '"70 GPa"'),
        (lambda: Isotropic(E=7e4, nu=0.3, alpha=23), '"23 ppm/K"'),
        (lambda: Isotropic(E="70000 mPa", nu=0.3), "7e-05 MPa"),
        (lambda: Ply(material=Orthotropic(**T300), thickness=125e-6), '"0.000125 m"'),
        (lambda: Ply(material=Orthotropic(**T300), thickness=0.0072), 'mean "0.0072 in"\\?'),
        (lambda: Isotropic(E=10.3, nu=0.3), '"10.3 Msi"'),
    ],
)
def test_implausible_numbers_name_the_likely_unit(build, likely):
    with pytest.warns(ModelWarning, match=likely) as caught:
        build()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_stated_unit_is_trusted():
    assert Isotropic(E="70 MPa", nu=0.3).E == 70


def test_a_modulus_in_gigapascals_is_named_even_if_the_material_is_refused():
    with (
        pytest.warns(ModelWarning, match="139.4 GPa"),
        pytest.raises(InputError, match=r"not positive definite.*139\.4 GPa"),
    ):
        Orthotropic(**T300 | {"E11": 139.4})


@pytest.mark.parametrize("key", ["sublayers", "quadrature"])
def test_true_is_not_a_number(key):
    with pytest.raises(InputError, match=key):
        ModelOptions(**{key: True})


def test_plain_numbers_load_no_heavy_library():
    script = (
        "import sys; from dolfinx_structce.materials.plies import Isotropic;"
        "Isotropic(E=7e4, nu=0.3); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
