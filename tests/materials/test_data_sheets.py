"""Constants and keys as data sheets and papers give them."""

import pytest
from helpers.materials import RESIN, T300
from helpers.paths import CASES

import dolfinx_structce as ce

TAPE = {"E11": "23.5 Msi", "E22": "1.3 Msi", "nu12": 0.3, "G12": "0.68 Msi"}
FABRIC = {"E11": 60000, "E22": 58000, "nu12": 0.05, "G12": 4200, "G13": 3500}


@pytest.mark.parametrize(
    ("given", "nu23", "G23", "note"),
    [
        (TAPE, 0.45, 8963.18 / 2.9, "nu23 = 0.45 and G23 = E22 / "),
        (TAPE | {"nu23": 0.5}, 0.5, 8963.18 / 3, "assumed G23 = E22 / "),
        (TAPE | {"G23": 3000}, 0.45, 3000, "assumed nu23 = 0.45, as"),
        (FABRIC, 0.05, 3500, "G23 = G13, as for a fabric.*Give E33"),
    ],
)
def test_missing_constants_are_estimated_with_a_note(given, nu23, G23, note):
    with pytest.warns(ce.ModelWarning, match=note) as caught:
        material = ce.Orthotropic(**given)
    assert len(caught) == 1
    assert (material.nu23, material.G23) == pytest.approx((nu23, G23), rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*assumed")
@pytest.mark.parametrize("key", list(TAPE))
def test_the_constants_in_the_plane_are_never_guessed(key):
    with pytest.raises(ce.InputError, match=rf"^Orthotropic.{key}: this is required, but missing$"):
        ce.Orthotropic(**{name: value for name, value in TAPE.items() if name != key})


@pytest.mark.parametrize(
    ("table", "spellings", "key"),
    [
        ("materials.t300", "v12 ν₁₂ NU_12 mu12 PRXY nuLT poisson", "nu12"),
        ("materials.t300", "E1 Ex E_L E1t", "E11"),
        ("materials.t300", "E2 Eyy ET", "E22"),
        ("materials.t300", "Gxy G21 G_LT", "G12"),
        ("materials.t300", "Gyz GTT", "G23"),
        ("materials.t300", "CTE2 α2 ALPY", "alpha22"),
        ("interfaces.resin", "G1c G_IC GcI", "GIc"),
        ("interfaces.resin", "G2c GIIC Gsc", "GIIc"),
        ("interfaces.resin", "sigma_max tn0 N τI", "tauI"),
        ("interfaces.resin", "ts S tau_2 ILSS", "tauII"),
        ("interfaces.resin", "BK η", "eta"),
        ("laminate", "t thickness CPT", "ply_thickness"),
        ("laminate", "stacking_sequence lay-up", "layup"),
        ("specimen", "a0 precrack", "crack_length"),
    ],
)
def test_another_spelling_of_a_key_is_pointed_to_ours(table, spellings, key):
    for spelling in spellings.split():
        with pytest.raises(ce.InputError, match=f"did you mean '{key}'"):
            ce.load_case(CASES / "dcb.toml", [f"{table}.{spelling}=1"])


@pytest.mark.parametrize(
    ("override", "cure"),
    [
        ("materials.t300.v21=0.02", "nu12 = nu21 E11 / E22"),
        ("materials.t300.Xt=2000", "elastic; remove it"),
        ("materials.t300.density=1.6", "remove it"),
        ("interfaces.resin.GIIIc=0.5", "values of mode II"),
        ("materials.al={E=7e4, G=26e3}", "give E and nu"),
        ("materials.al={young=7e4, nu=0.3}", "did you mean 'E'"),
    ],
)
def test_a_key_with_no_counterpart_gets_the_cure(override, cure):
    with pytest.raises(ce.InputError, match=cure):
        ce.load_case(CASES / "dcb.toml", [override])


def test_a_doubtful_lay_up_is_named_once_in_a_case_and_in_python():
    with pytest.warns(ce.ModelWarning, match="^laminate.layup: .*15_2") as caught:
        ce.load_case(CASES / "dcb.toml", ["laminate.layup=[±152//]s"]).build_laminate()
    assert len(caught) == 1
    with pytest.warns(ce.ModelWarning, match="^layup: .*15_2"):
        ce.Laminate.from_layup("[±152//]s", T300, 0.125, RESIN)
