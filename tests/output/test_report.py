"""report.html of every kind of run, and users' text in the results."""

import csv
import re
import shutil
import subprocess
import tomllib
import warnings

import numpy as np
import pytest
from helpers.command_line import (
    DCB,
    SMALL,
    read_curve,
    read_summary,
    setting,
    solve_small,
    structce,
)
from helpers.materials import RESIN, T300
from helpers.paths import ROOT
from helpers.report_page import MARKUP, Page

import dolfinx_structce as ce
from dolfinx_structce.analyses.simulation import Simulation
from dolfinx_structce.case import Case
from dolfinx_structce.output.growth import Growth
from dolfinx_structce.output.pictures.curve_plot import curve_lines
from dolfinx_structce.output.text import csv_lines

NAME = "<b>x</b><!--"
HOSTILE = (
    f"title='''{MARKUP}'''",
    f"materials.'{NAME}'={{E11=139400, E22=10160, nu12=0.3, G12=4600}}",
    f"laminate.material='{NAME}'",
    "probes.0={name='=1+1', point=[0, 5]}",
    "probes.1={name='tip-w', point=[0, 5]}",
)
HEADINGS = ["", "Warnings", "Curve", "Fronts", "Damage at the end", "Deformed shape", "Part"]
HEADINGS += ["Section", "Case", "Run"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """On two ranks, with markup wherever a user can type."""
    folder = tmp_path_factory.mktemp("report")
    result = structce("solve", DCB, "--out", folder, *setting(*SMALL, *HOSTILE), ranks=2)
    assert result.returncode == 0, result.stderr
    return folder


def check_fronts(folder, cracked):
    """The coloured areas are those of the curve."""
    source = (folder / "report.html").read_text(encoding="utf-8")
    key = re.findall(r'background:#(\w+)"></span>(\d+)</td>', source)
    image = Page(source).image("Fronts")
    colours = ["f59e0a", *(colour for colour, _ in key)]
    pixels = np.array([(image == [*bytes.fromhex(c)]).all(axis=2).sum() for c in colours])
    grown = read_curve(folder)["delaminated_area"][[int(step) for _, step in key]] - cracked
    assert len(key) > 3
    assert np.cumsum(pixels[1:]) * cracked / pixels[0] == pytest.approx(grown, abs=0.07 * grown[-1])


def test_a_report_holds_the_whole_run(run):
    page, summary = Page(run / "report.html"), read_summary(run)
    assert list(page.sections) == HEADINGS
    assert page.pictures["Curve"] == [(run / "curve.png").read_bytes()]
    assert f"Peak load {summary['peak_load']:.5g} N" in page.sections[""]
    assert summary["warnings"] and all(w in page.sections["Warnings"] for w in summary["warnings"])
    assert Case.from_table(tomllib.loads(page.texts["pre"][0])).understood() == summary["case"]
    assert "Displacement: 0  2.3 mm" in page.sections["Deformed shape"]
    assert "supports.0 on left" in page.sections["Part"]
    assert page.texts["title"][1:] == [f"Ply {k}: 0°" for k in range(1, 25)]
    check_fronts(run, 305)


def test_titles_and_names_stay_text(run):
    page = Page(run / "report.html")
    assert page.texts["h1"] == page.texts["title"][:1] == [MARKUP] and NAME in page.texts["td"]
    with (run / "curve.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header[:3] == ["step", "displacement", "load"]
    assert header[-3:] == ["'=1+1", "tip-w", "stage"]
    assert rows[-1][0] == str(len(rows) - 1) and rows[-1][-2] == "2.3"


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        *((f"{sign}A1", f"'{sign}A1") for sign in "=+-@＝"),
        ("\t=A1", "' =A1"),
        ("a;=A1", "a;'=A1"),
        ("a\r\n=A1", "a  =A1"),
        ("[0/-45]s", "[0/-45]s"),
        (-1.5, "-1.5"),
        (-0.0, "0"),
    ],
)
def test_no_cell_is_a_formula(cell, written):
    assert csv_lines([[cell, None]]).decode() == f"{written},\n"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_shows_every_picture_and_runs_nothing(run, tmp_path):
    """The report alone in a folder, less the policy that would hide a fault of the escaping."""
    source = (run / "report.html").read_text(encoding="utf-8")
    source, policies = re.subn("<meta http-equiv[^>]*>", "", source)
    probe = """<script>onload = async () => {
        const copies = [...document.querySelectorAll("img, image")].map(each =>
            Object.assign(new Image(), {src: each.src || each.getAttribute("href")}));
        await Promise.all(copies.map(each => new Promise(done => each.onload = done)));
        const root = document.documentElement;
        root.dataset.seen = [copies.length, document.scripts.length, root.scrollWidth > innerWidth];
    }</script>"""
    (copy := tmp_path / "report.html").write_text(source + probe, encoding="utf-8")
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --dump-dom"
    flags += " --disable-component-update --virtual-time-budget=5000 --window-size=600,800"
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path}/profile", copy.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert policies == 1 and 'data-seen="5,1,false"' in dom
    page = Page(re.sub("(?s)<script>onload.*?</script>", "", dom))
    assert list(page.sections) == HEADINGS and page.texts["title"][0] == MARKUP


def test_a_stopped_run_has_a_report_and_resumes_with_its_fronts(run, tmp_path, monkeypatch):
    march = Simulation.march

    def stopping(*arguments):
        for row in march(*arguments):
            yield row
            if row["factor"] > 1.85:
                raise ce.ConvergenceError("no equilibrium <here>")

    with monkeypatch.context() as patch, pytest.raises(ce.ConvergenceError):
        patch.setattr(Simulation, "march", stopping)
        solve_small(tmp_path)
    page = Page(tmp_path / "report.html")
    assert list(page.sections) == HEADINGS
    assert "did not converge" in page.sections[""] and "equilibrium <here>" in page.sections[""]
    assert tomllib.loads(page.texts["pre"][0])["interfaces"]["1"]["GIc"] == 0.17
    shutil.copytree(tmp_path, older := tmp_path.with_name("without_growth"))
    (older / "growth.npz").unlink()
    for folder in (tmp_path, older):
        solve_small(folder, resume=True)
        check_fronts(folder, 305)
    first = [np.load(each / "growth.npz")["passage"][1].min() for each in (tmp_path, older)]
    assert first[0] < first[1]
    assert "The solve completed" in Page(tmp_path / "report.html").sections[""]


def test_a_failed_run_says_so_and_an_earlier_report_is_kept(run, tmp_path, monkeypatch):
    shutil.copytree(run, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(Growth, "add", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve_small(tmp_path)
    page = Page(tmp_path / "report.html")
    assert "The solve failed" in page.sections[""] and "Curve" not in page.sections
    assert (tmp_path / "backup_1/report.html").read_bytes() == (run / "report.html").read_bytes()


def test_a_run_with_no_load_plots_its_probes(tmp_path):
    material = T300.model_copy(update={"alpha22": 3e-5})
    model = ce.Model(
        ce.rectangle(20, 10, 5),
        ce.Laminate.from_layup("[0/90]", material, 0.5),
        supports=[ce.Support(region="left", type="clamped")],
        probes=[ce.Probe(name="tip", point=(20, 5))],
        environment=ce.Environment(temperature=-10, constant=False),
    )
    curve = ce.Problem(model).solve(ce.Loading(steps=2), tmp_path)
    (line,), *_ = curve_lines(curve, model, None)
    assert line.label == "Probe tip (w)"
    assert curve["tip"][-1] != 0 and list(line.y) == list(curve["tip"])
    page = Page(tmp_path / "report.html")
    assert page.pictures["Curve"] and "Fronts" not in page.sections
    assert "magnified" in page.sections["Deformed shape"]


def test_an_assessment_has_its_pictures_and_the_shape_at_its_factor(tmp_path):
    case = ce.load_case(DCB, [*SMALL, "loading.displacement=0.5"])
    found = ce.Problem(case.build_model(), case.model).assess(case.loading, tmp_path)
    page = Page(tmp_path / "report.html")
    assert page.pictures["Fronts and margin"][0] == (tmp_path / "front.png").read_bytes()
    assert f"Growth starts at factor {found.onset_factor:.5g}" in page.sections[""]
    assert "Displacement: 0  0.5 mm" in page.sections["Deformed shape"]


def test_a_buckling_report_has_its_modes(tmp_path):
    case = ce.load_case(ROOT / "tests/helpers/column.toml")
    with warnings.catch_warnings(action="ignore"):
        found = ce.Problem(case.build_model(), case.model).buckle(1, tmp_path)
    page = Page(tmp_path / "report.html")
    assert page.pictures["Modes"] == [(tmp_path / "mode_1.png").read_bytes()]
    assert f"Mode 1: factor {found.factors[0]:.6g}" in page.sections[""]


@pytest.mark.slow
def test_the_fronts_of_a_curved_part(tmp_path):
    regions = {"insert": ce.Strip(x=(0, 20))}
    planform = ce.planform_from_part(ce.Panel(length=40, width=8, radius=30), 4, regions=regions)
    model = ce.Model(
        planform,
        ce.Laminate.from_layup("[0_8//0_8]", T300, 0.125, RESIN),
        cracks=[ce.Crack(region="insert")],
        supports=[
            ce.Support(region="right", type="clamped"),
            ce.Support(region="left", layer="top", w=1),
            ce.Support(region="left", layer="bottom", w=-1),
        ],
    )
    with warnings.catch_warnings(action="ignore"):
        curve = ce.Problem(model).solve(ce.Loading(factor=0.9, steps=9), tmp_path)
    assert list(Page(tmp_path / "report.html").sections) == HEADINGS
    check_fronts(tmp_path, curve["delaminated_area"][0])
