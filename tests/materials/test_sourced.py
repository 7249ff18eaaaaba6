"""Published materials by name."""

import re
import tomllib
import warnings

import pytest
from helpers.paths import CASES, ROOT

import dolfinx_structce as ce
from dolfinx_structce.case import Case
from dolfinx_structce.materials.sourced import DATA_SHEETS

PAGE = (ROOT / "docs/reference/case-file.md").read_text(encoding="utf-8")
PAGE = PAGE.split("\n## Published materials\n")[1].split("\n## ")[0]
NAME = "IM7/977-3"
BY_NAME = f'laminate={{material="{NAME}", interface="{NAME}", layup="[0_12//0_12]"}}'


def loaded(*overrides):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        case = ce.load_case(CASES / "dcb.toml", [BY_NAME, *overrides])
    return case, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("name", DATA_SHEETS)
def test_the_page_has_the_constants_and_the_warning_has_the_source(name):
    keys = re.findall("`(.+?)`", re.search(r"\| Name \| `E11`.*", PAGE)[0])
    values, source = re.findall(rf"\| `{name}` \| (.*) \|", PAGE)
    with pytest.warns(ce.ModelWarning) as caught:
        found = ce.sourced_material(name)
    said = " ".join(str(warning.message) for warning in caught)
    assert source == found.source and source in said and "not design allowables" in said
    constants = vars(found.material) | vars(found.interface) | vars(found)
    for key, value in zip(keys, values.split(" | "), strict=True):
        assert f"{key} = " in said if value == "-" else constants[key] == float(value)
    assert ("E33 = E22" in said) == (name != "T300/1076") and "alpha22 = 0" in said


def test_the_pages_case_needs_no_tables_and_is_the_pages_script():
    tables = tomllib.loads((CASES / "dcb.toml").read_text())
    del tables["materials"], tables["interfaces"]
    tables |= tomllib.loads("".join(re.findall(r"(?s)```toml\n(.*?)```", PAGE)))
    with pytest.warns(ce.ModelWarning, match="Kootte") as caught:
        case = Case.from_table(tables)
        exec(re.search(r"(?s)```python\n(.*?)```", PAGE)[1], names := {})
    assert len(caught) == 2 and case.build_laminate() == names["laminate"]
    assert names["laminate"].thickness == pytest.approx(24 * 0.128)
    with warnings.catch_warnings(action="error"):
        assert Case.from_table(case.understood()).build_laminate() == names["laminate"]


def test_keys_amend_a_published_material_and_a_whole_table_replaces_it():
    case, said = loaded(f"interfaces.{NAME}.GIc=0.2", "laminate.ply_thickness=0.2")
    law, ply = case.interfaces[NAME], case.build_laminate().plies[0]
    assert (law.GIc, law.GIIc, ply.thickness) == (0.2, 0.65, 0.2)
    assert any(text.startswith(f"materials.{NAME}: assumed nu23") for text in said)
    own = (f"materials.{NAME}={{E=70000, nu=0.3}}", "laminate.interface=resin")
    assert loaded(*own, "laminate.ply_thickness=0.2")[1] == []
    with pytest.raises(ce.InputError, match="ply_thickness: this is required"):
        loaded(*own)


def test_each_block_takes_the_thickness_of_its_own_material():
    blocks = (
        f'laminate={{material="{NAME}"}}',
        'laminate.blocks.0={layup="[0]"}',
        'laminate.blocks.1={layup="[0]", material="IM7/8552-190", interface_below="T300/1076"}',
    )
    laminate = loaded(*blocks)[0].build_laminate()
    assert [ply.thickness for ply in laminate.plies] == [0.128, 0.183]
    assert laminate.interfaces[1].GIc == 0.17
    with pytest.raises(ce.InputError, match=r"blocks\.1\.ply_thickness: this is required"):
        loaded(*blocks, "laminate.blocks.1.material=t300")


def test_a_temperature_needs_an_expansion_that_the_source_lacks():
    with pytest.raises(ce.InputError, match="give alpha11 and alpha22"):
        loaded("environment.temperature=-100")
    case, _ = loaded(
        "environment.temperature=-100", f"materials.{NAME}={{alpha11=0, alpha22=3e-5}}"
    )
    assert case.materials[NAME].alpha22 == 3e-5


def test_an_unknown_name_gets_the_choices():
    with pytest.raises(ce.InputError, match="t300, IM7/8552-134, IM7/8552-190"):
        loaded("laminate.material=IM7/8552")
    with pytest.raises(ce.InputError, match="did you mean 'IM7/977-3'"):
        ce.sourced_material("im7-977-3")
