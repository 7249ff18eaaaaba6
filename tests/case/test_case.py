"""Case files as people save and type them."""

import json
import re
from dataclasses import replace

import pytest
from helpers.paths import CASES

from dolfinx_structce.case import Case, load_case
from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.materials import Multilinear
from dolfinx_structce.materials.plies import Isotropic

DCB = CASES / "dcb.toml"
TEXT = DCB.read_text(encoding="utf-8")
PANEL = (
    TEXT[: TEXT.index("[laminate]")]
    + """
[materials.aluminium]
E = "70 GPa"
nu = 0.3

[interfaces.glue]
GIc = "500 J/m²"
GIIc = 1.5
tauI = 20
tauII = 30
criterion = "power"
alpha = 1
softening = [[0.5, 0.1]]

[laminate]
material = "t300"
ply_thickness = 0.125
interface = "resin"

[[laminate.blocks]]
layup = [0, 90, "//", 0]

[[laminate.blocks]]
layup = "0_2"
material = "aluminium"
ply_thickness = [1, "0.02 in"]
region = "flange"
interface_below = "glue"

[mesh]
length = 40
width = 10
size = 10
structured = true
regions.flange = { shape = "strip", x = [10, 30] }

[[cracks]]
region = "flange"

[[supports]]
region = "left"
type = "clamped"
name = "root"

[[loads]]
region = "right"
force = [0, 0, "-0.1 kN"]

[[probes]]
name = "tip"
point = [40, 5]
"""
)
SQUARE = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n4\n1 0 0 0\n2 40 0 0\n3 40 10 0\n4 0 10 0\n$EndNodes
$Elements\n2\n1 2 2 0 1 1 2 3\n2 2 2 0 1 1 3 4\n$EndElements
"""


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "essai n° 1" / "pièce.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "plies"), [("dcb", 24), ("enf", 36), ("mmb", 36), ("slb", 32)])
def test_the_bundled_specimens(name, plies):
    case = load_case(CASES / f"{name}.toml")
    assert case.specimen.type == name
    assert len(case.build_laminate().plies) == plies
    assert list(case.build_laminate().interfaces) == [plies // 2]
    assert Case.from_table(json.loads(json.dumps(case.understood()))).specimen == case.specimen


def test_a_specimen_takes_probes_and_an_environment():
    extras = ['probes.0={name="tip", point=[0, 5]}', "environment.temperature=-150 degC"]
    extras.append("materials.t300.alpha22=3e-5")
    model = load_case(DCB, ["mesh.size=25", *extras]).build_model()
    assert model.planform.points.max(axis=0).tolist() == [150, 25]
    assert (model.probes[0].name, model.environment.temperature) == ("tip", -150)
    assert model.title == "Double cantilever beam, T300/1076"


def test_blocks_stack_from_the_bottom(saved):
    model = load_case(saved(PANEL)).build_model()
    plies, interfaces = model.laminate.plies, model.laminate.interfaces
    assert [ply.thickness for ply in plies] == [0.125, 0.125, 0.125, 1, 0.508]
    assert [ply.region for ply in plies] == [None, None, None, "flange", "flange"]
    assert isinstance(plies[3].material, Isotropic)
    assert {mark: law.GIc for mark, law in interfaces.items()} == {2: 0.17, 3: 0.5}
    assert isinstance(interfaces[3], Multilinear)
    assert model.loads[0].force == (0, 0, -100)


@pytest.mark.filterwarnings("error")
def test_what_was_understood_is_in_base_units_and_loads_again(saved):
    understood = json.loads(json.dumps(load_case(saved(PANEL)).understood()))
    assert understood["materials"]["aluminium"]["E"] == 70000
    assert understood["model"]["formulation"] == "enhanced"
    assert Case.from_table(understood).understood() == understood


def test_paths_are_relative_to_the_case(saved, monkeypatch):
    path = saved(TEXT[: TEXT.index("[specimen]")] + '[mesh]\nfile = "carré 1.msh"')
    (path.parent / "carré 1.msh").write_text(SQUARE)
    monkeypatch.chdir(path.parents[1])
    case = load_case(path.relative_to(path.parents[1]))
    monkeypatch.chdir(CASES)
    assert len(case.build_model().planform.triangles) == 2


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_encodings_and_line_ends(saved, encoding, line_end):
    text = TEXT.replace("0.17", '"170 J/m²"').replace("\n", line_end)
    assert load_case(saved(text.encode(encoding))).understood() == load_case(DCB).understood()


def test_a_legacy_code_page_is_refused_only_where_it_matters(saved):
    assert load_case(saved(("# éprouvette\n" + TEXT).encode("cp1252"))).mesh.size == 5
    with pytest.raises(InputError, match=r"interfaces\.resin\.GIc: .*UTF-8"):
        load_case(saved(TEXT.replace("0.17", '"170 J/m²"').encode("cp1252")))


def test_numbers_in_quotes_are_numbers(saved):
    quoted = re.sub(r"= ([\d.]+)", r'= "\1"', TEXT)
    assert load_case(saved(quoted)).understood() == load_case(DCB).understood()


def test_pasted_spaces_are_spaces_except_in_text(saved):
    case = load_case(saved(TEXT.replace(" ", "\N{NO-BREAK SPACE}")))
    assert case.mesh.size == 5
    assert case.title.startswith("Double\N{NO-BREAK SPACE}cantilever")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("size = 5.0", "size = 5 mm", "line 36.*needs quotes"),
        ("size = 5.0", "size = 5,0", "decimal point"),
        ("size = 5.0", "size = 5\nsize = 2", "given twice"),
        ('"dcb"', "“dcb”", "straight quotes"),
        ('"[0_12//0_12]"', '[0, "//", 15_2]', "15_2 as one number"),
        ("size = 5.0", "size = " + "[" * 5000, "nested"),
        ("size = 5.0", "size" + ".a" * 50 + " = 1", "nested"),
        ("width = 25.0", "", r"specimen\.width: .*missing"),
        ("format = 1", "```toml", "Markdown fence"),
        ("format = 1", "format = 2\nnovelty = 1\nsolver.size = 1", "format 2.*upgrade"),
        ("[mesh]", "", r"specimen\.size: .*belongs in \[mesh\]"),
    ],
    ids=lambda value: value[:20],
)
def test_slips_in_the_file(saved, old, new, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        load_case(saved(TEXT.replace(old, new)))


def test_what_is_no_case_file(saved, tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path, saved(b"\x89PNG\0\0\0\0")):
        with pytest.raises(InputError, match=re.escape(str(path))):
            load_case(path)


def test_overrides_set_add_and_index(saved):
    overrides = [
        "mesh.size=2",
        "model.formulation=original",
        "title=a = $b <c>",
        "supports.0.w=1 in",
        "supports.1.region=right",
        "supports.1.w=0",
        "loads.0.force.1=3",
        "laminate.blocks.0.layup=[15_2]",
        'materials."t300".E11=150 GPa',
    ]
    case = load_case(saved(PANEL), overrides)
    assert (case.mesh.size, case.model.formulation, case.title) == (2, "original", "a = $b <c>")
    assert [(s.region, s.w) for s in case.supports] == [("left", 25.4), ("right", 0)]
    assert case.loads[0].force == (0, 3, -100)
    assert [ply.angle for ply in case.build_laminate().plies[:2]] == [15, 15]
    assert case.materials["t300"].E11 == 150e3


def test_an_index_starts_any_list_and_a_name_any_table(saved):
    overrides = [
        'mesh={size=10, part={type="panel", length=40, width=10}}',
        'mesh.part.stringers.0={type="blade", y=5, height=3}',
        "interfaces.resin.softening.0=[0.4, 0.1]",
        'mesh.regions.1={shape="strip", x=[0, 5]}',
        "mesh.regions.holes.shape=point",
        "mesh.regions.holes.at=[0, 0]",
    ]
    case = load_case(saved(PANEL), overrides)
    assert [stringer.height for stringer in case.mesh.part.stringers] == [3]
    assert case.interfaces["resin"].softening == ((0.4, 0.1),)
    assert list(case.mesh.regions) == ["1", "holes"]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("mesh.size", "KEY=VALUE"),
        ("mesh.size.x=1", "mesh.size is a value"),
        ("mesh.sise=2", "mesh.sise: .*did you mean 'size'"),
        ("loadings.steps=2", "loadings: .*did you mean 'loading'"),
        ("interfaces.resin.gic=2", "interfaces.resin.gic: .*did you mean 'GIc'"),
        ("specimen.crack_lenght=2", "specimen.crack_lenght: .*did you mean 'crack_length'"),
        ("specimen.type=cdb", "specimen: .*'type' is one of dcb"),
        ("materials.t300.E11=5 mm", "materials.t300.E11: .*wrong dimension"),
        ("materials.t300.E11=nan", "materials.t300.E11: .*finite"),
        ("materials.t300.nu23=1.5", "materials.t300: .*not positive definite"),
        ("laminate.material=t30", "laminate.material: .*did you mean 't300'"),
        ("laminate.interface=['resin', 'resin']", "laminate.interface: .*2 entries for 1"),
        ("laminate.ply_thickness=[0.1, -1]", "laminate.ply_thickness.1: .*greater than 0"),
        ("laminate.layup=[0_24]", "laminate.layup: .*needs a // mark"),
        ("laminate.layup=[0_999999999//0]", "laminate.layup: .*limit"),
        ("loading.steps=1000000000", "loading.steps: .*1000000"),
        ("loading.factor=2", "loading: .*not both"),
        ("loading.displacement=[1, 1]", "loading.displacement: .*differ"),
        ("mesh.size=1e-4", "mesh.size: .*limit"),
        ("mesh.length=3", "mesh.length: .*specimen"),
        ("cracks.0.region=left", "cracks: .*specimen"),
        ("format=true", "format: "),
        ("solver.adapt=true", r"solver.adapt: .*belongs in \[mesh\]"),
        ("mesh.max_memory=8", r"mesh.max_memory: .*belongs in \[solver\]"),
        ("mesh.size=auto", "mesh.size: .*leave it out"),
        ("specimen.width=auto", "specimen.width: expected a number"),
        ("mesh.adapt=2.5", "mesh.adapt: expected true or false"),
        ("mesh.refine=true", "mesh.refine: .*mesh.adapt"),
        ("mesh.fine_size=1", "mesh.fine_size: .*mesh.adapt = true"),
        ("solver.max_memory=70 %", "solver.max_memory: .*a unit like GB"),
    ],
)
def test_errors_name_the_key_as_typed(override, message):
    with pytest.raises(InputError, match=message) as caught:
        load_case(DCB, [override])
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("supports.5.w=0", "supports.5.w: .*list of 1"),
        ("supports.0.layer=0", "supports.0.layer: .*from 1"),
        ("supports.0.layer=4", "supports.0.layer: .*no sublaminate 4"),
        ("supports.0.region=lefft", "supports.0.region: .*left"),
        ("cracks.0.interface=3", "cracks.0.interface: .*no interface 3"),
        ("cracks.0.region=left", "cracks.0.region: .*needs an area"),
        ("loads.0.pressure=1", "loads.0: .*exactly one"),
        ("probes.0.name=root", "named 'root'"),
        ("laminate.blocks.1.region=flang", "laminate.blocks.1.region: .*flange"),
        ("laminate.blocks.1.interface_below=glu", "blocks.1.interface_below: .*'glue'"),
        ("laminate.layup=[0]", "either a layup or"),
        ("mesh.regions.flange.xx=1", "mesh.regions.flange.xx: .*did you mean 'x'"),
        ("loading.displacement=1", "loading.displacement: .*loading.factor"),
    ],
)
def test_errors_in_an_own_part(saved, override, message):
    with pytest.raises(InputError, match=message):
        load_case(saved(PANEL), [override]).build_model()


def test_cells_times_layers_are_limited_before_meshing():
    assert load_case(DCB, ["mesh.size=0.035"]).mesh.size == 0.035  # thirty million dofs
    with pytest.raises(InputError, match=r"mesh\.size: .*24 layers"):
        load_case(DCB, ["mesh.size=0.035", "model.layers=plies"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["interfaces.resin.GIc=170"], r'interfaces\.resin\.GIc = 170 .*"170 J/m\^2"'),
        (["laminate.ply_thickness=125e-6"], r'laminate\.ply_thickness .*"0.000125 m"'),
        (["specimen.length=0.15", "specimen.crack_length=0.03"], r'specimen\.length .*"0.15 m"'),
        (["mesh={fine_size=0.002}"], r'mesh\.fine_size .*"0.002 m"'),
        (["mesh={}", "solver.max_memory=8000"], r'solver\.max_memory .*"8000 MB"'),
        (["solver.max_memory=8"], r"solver\.max_memory: .*no effect.*mesh\.adapt"),
        (["interfaces.resin.alpha=1"], r'resin\.alpha: .*no effect.*criterion = "power"'),
        (["environment.temperature=-100"], r"environment\.temperature: .*no effect.*alpha11"),
        (["environment.moisture_gradient=1"], r"environment\.moisture_gradient: .*beta11"),
    ],
)
def test_warnings_name_the_key_once(overrides, message):
    with pytest.warns(ModelWarning, match=message) as caught:
        load_case(DCB, overrides).build_laminate()
    assert len(caught) == 1


def test_a_blocks_law_without_a_mark_points_to_interface_below(saved):
    with pytest.warns(ModelWarning, match=r"blocks\.1\.interface: .*no effect.*interface_below"):
        load_case(saved(PANEL.replace("interface_below", "interface")))


@pytest.mark.filterwarnings("error")
def test_keys_that_act_get_no_warning(saved):
    heated = ["environment.temperature=-100", "materials.aluminium.alpha=23e-6"]
    model = load_case(saved(PANEL), [*heated, "laminate.blocks.0.interface=glue"]).build_model()
    assert [law.GIc for law in model.laminate.interfaces.values()] == [0.5, 0.5]


def test_a_rectangle_in_metres_gets_a_warning(saved):
    with pytest.warns(ModelWarning, match=r'mesh\.length .*"0.04 m"'):
        load_case(saved(PANEL), ["mesh={length=0.04, width=0.01}"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("given", "GB"), [("8gb", 8), ("500 MB", 0.5), ("2 GiB", 2**31 / 1e9)])
def test_memory_takes_a_unit(given, GB):
    solver = load_case(DCB, ["mesh={}", f"solver.max_memory={given}"]).solver
    assert solver.max_memory == pytest.approx(GB)


def test_a_models_fine_size_is_a_length_that_suits_the_part():
    model = load_case(DCB, ["mesh={}"]).build_model()
    assert replace(model, fine_size="0.1 in").fine_size == 2.54
    for size, message in ((1e-9, "at least 0.0015 mm"), (True, "a number"), (0, "greater than 0")):
        with pytest.raises(InputError, match=f"fine_size: .*{message}"):
            replace(model, fine_size=size)
    with pytest.raises(InputError, match="adapt=True"):
        replace(model, adapt=False, fine_size=1)


def test_petsc_options_may_tune_and_print():
    given = "{-ksp_type='gmres', mat_mumps_icntl_14=50, snes_monitor=true, ksp_view='::ascii_info'}"
    assert load_case(DCB, [f"solver.petsc={given}"]).solver.petsc == {
        "ksp_type": "gmres",
        "mat_mumps_icntl_14": 50,
        "snes_monitor": "",
        "ksp_view": "::ascii_info",
    }


@pytest.mark.parametrize(
    "option",
    [
        "pc_type=python",
        "PC_TYPE=Python",
        "pc_python_type=module.Class",
        "pc_type=lib/plugin.so:Create",
        "dll_append=plugin",
        "options_file=options.txt",
        "on_error_attach_debugger=true",
        "info=log.txt",
        "log_view=:log.txt",
        "snes_monitor=ascii:log.txt",
        "snes_converged_reason=log",
        "ksp_view_mat=binary",
        "mat_view=socket",
        "mat_mumps_icntl_3=17",
        "mat_mumps_ooc_tmpdir=scratch",
        "ksp_type=cg -options_file options.txt",
        "ksp_type=['cg']",
    ],
)
def test_petsc_options_cannot_run_code_or_write(option):
    with pytest.raises(InputError, match=rf"solver\.petsc\.{option.partition('=')[0]}: "):
        load_case(DCB, [f"solver.petsc.{option}"])
