"""The functions give what the commands give."""

import pickle
import re
import shlex
from datetime import timedelta
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomllib

import fibercut
from fibercut._options import KEYWORDS

MESH = "scenarios/mesh/basic.toml"
CHOICES = "scenarios/spreadsheet/choices.toml"
LINKS = "scenarios/spreadsheet/links.csv"
DOUBT = {
    "parameters": {"u": {"min": 0.01, "max": 0.03}},
    "link": [{"from": "a", "to": "b", "unavailability": "u"}],
}


@pytest.mark.parametrize(
    ("name", "file", "keywords", "typed"),
    [
        (
            "run",
            MESH,
            {"trials": 1e6, "seed": np.int64(7), "no_exact": True, "threads": 1, "top": 1},
            "--trials 1e6 --seed 7 --no-exact --top 1",
        ),
        (
            "run",
            LINKS,
            {"source": "Hub", "target": "Ford", "precision": "5%", "method": "rare"},
            "--from Hub --to Ford --precision 5% --method rare",
        ),
        (
            "exact",
            MESH,
            {"set": {"defaults.node.unavailability": 1e-3}, "formulas": True, "budget": None},
            "--set defaults.node.unavailability=1e-3 --formulas",
        ),
        ("explain", MESH, {"rank": "spans", "subject": ["north"]}, "--rank spans --subject north"),
        (
            "sla",
            MESH,
            {"period": timedelta(days=90), "allowance": "99.99%", "trials": 10_000},
            "--period 90d --allowance 99.99% --trials 1e4",
        ),
        ("compare", CHOICES, {"with_": "standby-crew"}, "--with standby-crew"),
        ("optimise", CHOICES, {"spend": 200}, "--spend 200"),
        ("optimize", CHOICES, {"target": 0.5}, "--target 0.5"),
        ("uncertainty", CHOICES, {"draws": 64, "target": "5min"}, "--draws 64 --target 5min"),
    ],
)
@pytest.mark.filterwarnings("ignore::fibercut.ResultWarning")
def test_every_form_of_output_is_the_commands(command, name, file, keywords, typed):
    found, words = (
        getattr(fibercut, name)(Path(file), **keywords),
        [name, file, *shlex.split(typed)],
    )
    assert found.to_dict() == command.json(*words)
    assert found.to_csv() == command(*words, "--format=csv").stdout
    assert f"{found}\n" == command(*words, "--report=page.html").stdout
    recipe = re.compile("<pre>fibercut.*?</pre>")
    assert recipe.sub("", found.to_html()) == recipe.sub("", Path("page.html").read_text())
    assert len(found.to_pandas()) > 0


@pytest.mark.parametrize("name", sorted(KEYWORDS.keys() - {"compile"}))
def test_every_option_is_a_keyword(command, name):
    flags = re.findall(r"^ +(?:-[a-z], )?--([a-z-]+)", command(name, "--help").stdout, re.MULTILINE)
    renamed = {"from": "source", "with": "with_"}
    options = {renamed.get(flag, flag.replace("-", "_")) for flag in flags} - {"format", "help"}
    options -= {"shard", "slurm", "wait", "print_script", "time"}
    assert options <= KEYWORDS[name]
    assert KEYWORDS[name] - options <= {
        "target",
        "sites",
        "circuits",
        "progress",
        "draws",
        "trials",
    }


@pytest.mark.filterwarnings("ignore::fibercut.ResultWarning")
def test_a_dictionary_gives_what_its_file_gives(root, monkeypatch):
    files = sorted(root.glob("scenarios/[cms]*/*.toml"))
    assert len(files) > 10
    for file in files:
        monkeypatch.chdir(file.parent)
        keys = {"name": file.stem} | tomllib.loads(file.read_text())
        options = {"trials": 1000, "no_exact": True, "method": "crude"}
        assert fibercut.run(keys, **options).to_dict() == fibercut.run(file, **options).to_dict()


def test_check_is_the_commands_and_lists_the_elements(command):
    found = fibercut.check(MESH)
    assert found.to_dict() == command.json("check", MESH)
    assert found.to_csv() == command("check", MESH, "--format=csv").stdout
    assert f"{found}\n" == command("check", MESH).stdout
    links = pickle.loads(pickle.dumps(found)).to_pandas().query("element == 'link'")
    assert len(links) == found.to_dict()["links"] > 0
    assert found._repr_html_() is None


def test_assumed_failure_data_is_a_warning_by_its_kind():
    Path("bare.csv").write_text("from,to,km\na,b,3\n")
    with pytest.warns(fibercut.ResultWarning) as caught:
        notes = fibercut.check("bare.csv").to_dict()["notes"]
    assumed = [note["summary"] for note in notes if note["kind"] == "assumed_failure_data"]
    assert [str(warning.message) for warning in caught] == assumed != []


@pytest.mark.parametrize("keywords", [{}, {"out": "mine"}])
def test_a_sweep_is_the_commands(command, keywords):
    file = "scenarios/sweeps/shared-duct.toml"
    found = fibercut.sweep(file, precision="10%", **keywords)
    assert found.to_dict() == command.json("sweep", file, "--precision=10%", "--out=theirs")
    table = pd.read_csv("theirs/results.csv")
    pd.testing.assert_frame_equal(found.to_pandas(), table)
    assert "<svg" in found.to_html()
    if keywords:
        assert command.json("merge", "mine") == found.to_dict()


def test_a_dictionary_is_swept_in_memory_only():
    plan = {
        "link": [{"from": "a", "to": "b"}],
        "sweep": {"defaults.link.unavailability": [0.1, 0.2]},
    }
    rows = fibercut.sweep(plan, source="a", target="b", trials=1000).to_pandas()
    assert sorted(set(rows.query("measure == 'unavailability'")["exact"])) == [0.1, 0.2]
    with pytest.raises(ValueError, match="leave out `out`"):
        fibercut.sweep(plan, out="folder")


def test_verbose_names_the_methods(capsys):
    fibercut.exact(MESH, verbose=True)
    assert "exact solver" in capsys.readouterr().err


def test_designs_can_be_of_different_kinds():
    spare = {"extends": MESH, "defaults": {"node": {"unavailability": 0}}}
    one, other = fibercut.compare(MESH, spare), fibercut.compare([MESH, spare])
    assert one.to_dict() == other.to_dict()
    assert (one.to_pandas()["difference"] < 0).all()


@pytest.mark.parametrize(
    ("keywords", "subject", "goal"),
    [
        ({"target": 0.02}, "everyone", 0.02),
        ({"source": "a", "target": "b"}, "pair", None),
        ({"source": "a", "target": "98%"}, "b", 0.02),
        ({"source": "a", "to": "b", "target": 0.02}, "pair", 0.02),
    ],
)
def test_a_target_is_a_node_or_a_goal(keywords, subject, goal):
    found = fibercut.uncertainty(DOUBT, **keywords).to_dict()
    assert (found["results"][0]["subject"], found["target"]) == (subject, goal)


def test_bad_input_has_the_commands_message(command, root):
    files = sorted(root.glob("tests/invalid/*.toml"))
    assert len(files) > 20
    for file in [*files, "missing.csv"]:
        with pytest.raises(ValueError) as refusal:
            fibercut.check(file)
        assert f"error: {refusal.value}\n" == command("check", file, status=2).stderr


@pytest.mark.parametrize(
    ("scenario", "keywords", "message"),
    [
        (MESH, {"trials": 0}, "invalid value '0' for '--trials <N>': give a whole number"),
        (MESH, {"precision": 5}, "give a percentage with its sign"),
        (MESH, {"trails": 5}, "did you mean `trials`"),
        (MESH, {"source": "hub", "from_": "hub"}, "given twice"),
        (MESH, {"source": "hub", "target": "nowhere"}, "unknown node `nowhere`"),
        (MESH, {"report": "missing/page.html"}, "its folder does not exist"),
        (42, {}, "cannot read a value of type int"),
        ({"link": [{"from": object()}]}, {}, "`link.from` holds a value of type object"),
        ({"link": [{"from": "a", "to": "b", "unavailability": 2}]}, {}, 'to = "b", unavail'),
        ({"links": []}, {}, "did you mean `link`"),
    ],
)
def test_a_mistake_is_a_value_error_with_its_cure(scenario, keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        fibercut.run(scenario, **keywords)


def test_warnings_point_at_the_call():
    with pytest.warns(fibercut.ResultWarning) as caught:
        found = fibercut.run(MESH, trials=10, no_exact=True)
    assert [str(it.message) for it in caught] == found.warnings == found.to_dict()["warnings"]
    assert caught[0].filename == __file__


def test_tables_have_numbers_and_keep_names():
    link = {"from": "a", "to": "b", "unavailability": 0.25}
    formula = {"name": "mine", "measure": "unavailability", "subject": "inf", "expression": "0.5"}
    service = {"id": "inf", "from": "a", "to": "b"}
    found = fibercut.exact({"link": [link], "service": [service], "formula": [formula]})
    row = found.to_pandas().set_index(["measure", "subject"]).loc["unavailability", "inf"]
    assert row["exact"] == 0.25 and np.isnan(row["estimate"])
    mine = found.to_pandas("formulas").query("name == 'mine'")
    assert mine[["subject", "error", "verdict"]].values.tolist() == [["inf", 1.0, "fails"]]
    with pytest.raises(ValueError, match="use results, formulas"):
        found.to_pandas("rows")


def test_a_notebook_gets_the_page_in_one_frame():
    name = '"><script>alert(1)</script>&amp;'
    found = fibercut.exact(DOUBT | {"name": name}, report="page.html")
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(found._repr_html_())
    [(tag, attributes)] = tags
    assert (tag, attributes["srcdoc"]) == ("iframe", Path("page.html").read_text())
    assert "<script>alert" not in attributes["srcdoc"]


def test_results_survive_pickling():
    found = fibercut.exact(MESH)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy.to_dict(), str(copy), copy._repr_html_()) == (found.to_dict(), str(found), None)


def test_messages_and_pages_escape_the_control_characters_of_names(root):
    scenario = root / "tests/data/report/controls-in-names.toml"
    with pytest.warns(fibercut.ResultWarning) as caught:
        found = fibercut.sla(scenario, trials=100, crews=1)
    with pytest.raises(ValueError) as no_row:
        fibercut.exact(scenario, subject="school")
    with pytest.raises(ValueError) as no_table:
        found.to_pandas("\x1b\u202e")
    messages = [*(warning.message for warning in caught), no_row.value, no_table.value]
    for text in [*map(str, messages), *found.notes, repr(found), found._repr_html_()]:
        assert not set(text) & set("\x07\x1b\x7f\x9b\u202e\u2066"), text
    assert found.to_pandas()["subject"][0].startswith("school\x1b]0;x")


def test_a_frame_of_geometry_keeps_its_coordinate_system():
    class System:
        def to_epsg(self, min_confidence):
            return 3857

        def to_wkt(self):
            raise AssertionError("the code is enough")

    class Frame(pd.DataFrame):
        crs = System()

    # One degree of the equator in Web Mercator, and one at 60 degrees north.
    for north, km in [(0, 111.195), (8399737.89, 55.597)]:
        line = f"LINESTRING (1113194.91 {north}, 1224514.40 {north})"
        frame = Frame({"from": ["a"], "to": ["b"], "geometry": [line]})
        data = {"defaults.link.fit_per_km": 100, "defaults.link.mttr_hours": 12}
        found = fibercut.exact(frame, source="a", target="b", set=data).to_pandas().exact[0]
        assert found == pytest.approx(km * 100e-9 * 12, rel=1e-3)
