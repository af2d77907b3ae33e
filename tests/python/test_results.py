import csv
import gc
import html
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import pdesmas
from support import ROOT, command, summary_of

EXACT = ROOT / "tests/python/exact_values.cc"
NUMBERS = ROOT / "tests/python/exact_numbers.cc"


def cells_of(path, column):
    with open(path, newline="") as file:
        return [row[column] for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def exact():
    return pdesmas.run(EXACT, private_state=True)


def test_a_run_is_that_of_the_command_line():
    result = pdesmas.run("boids", until=9, seed=2**62 + 1, parameters={"birds": np.int32(40)},
                         agents_every=9)
    shell = summary_of("run", "boids", "--until=9", f"--seed={2**62 + 1}", "--set=birds=40")
    assert (result.digest, result.observables) == (shell["digest"], shell["observables"])
    assert result.summary["seed"] == 2**62 + 1
    assert len(result.agents) == 40 and list(result.series["time"]) == list(range(10))
    for name in ("x", "y", "vx"):
        written = cells_of(result.folder / "agents.csv", name)
        assert list(result.agents[name]) == [float(cell) for cell in written]
        assert list(result.trajectories.query("time == 9")[name]) == list(result.agents[name])


@pytest.mark.parametrize("described", [True, False], ids=["with types", "an earlier release's"])
def test_whole_numbers_beside_missing_ones_are_exact(exact, described):
    result = exact.save("copy")
    if not described:
        del result.summary["agent_columns"]
    parent, child = (result.agents.query(f"kind == '{kind}'") for kind in ("parent", "child"))
    ids = [int(cell) for cell in cells_of("copy/agents.csv", "id")]
    assert result.agents["id"].tolist() == ids and max(ids) > 2**62
    assert parent["least"].tolist() == [-(2**63) + 1] and parent["most"].tolist() == [2**64 - 1]
    assert child["least"].isna().all() and child["most"].isna().all()


def test_each_column_has_its_type_and_text_stays_text(exact):
    parent = exact.agents.query("kind == 'parent'")
    assert parent["whole_real"].dtype == float and parent["flag"].dtype == "boolean"
    texts = parent[["digits", "absent", "formula", "marked", "spaced"]].iloc[0].tolist()
    assert texts == ["007", "NA", '=1+1,\n"two"', "'=x", " =x"]
    assert exact.series["=third"].tolist() == [0.1, 1 / 3 + 0.1, 1 / 3 + 0.1]


def test_the_results_of_0_2_0_still_open():
    run, swept = (pdesmas.load(ROOT / "tests/formats/1" / name)
                  for name in ("village", "village_sweep"))
    assert run.series["debts"].iloc[-1] == pytest.approx(run.links["debts"]["state"].sum())
    assert (len(run.agents), len(run.trajectories), run.fields["water"].shape) == (5, 15, (6,))
    assert swept.points["rain"].tolist() == [0.5, 1] and len(swept.results) == 4


def test_a_row_of_numbers_keeps_its_ids():
    result = pdesmas.run(NUMBERS, link_files=True)
    child = int(cells_of(result.folder / "agents.csv", "id")[1])
    assert child > 2**62 and int(result.agents.iloc[1].id) == child
    assert [int(row["to"]) for _, row in result.links["ties"].iterrows()] == [child]
    assert len(result.links["ties"].merge(result.agents, left_on="to", right_on="id")) == 1
    many = pdesmas.run(NUMBERS, replications=2, seed=2**62 + 1)
    assert int(many.series.iloc[0].seed) == 2**62 + 1


def test_numbers_keep_their_types_whatever_their_values():
    result = pdesmas.run(NUMBERS, link_files=True, private_state=True)
    assert result.links["ties"]["state"].dtype == float
    assert result.agents["serial"].dropna().tolist() == [2**64 - 1]
    assert result.agents["share"].dtype == float and result.agents["share"][1] == 3
    swept = pdesmas.sweep(NUMBERS, {"gift": [1, 2]})
    assert all(frame["gift"].dtype == float for frame in (swept.points, swept.results, swept.means))


def test_a_field_beyond_int64_is_exact_where_numpy_wraps_it(monkeypatch):
    """As its versions 1.23 to 2.2 do."""
    load = np.loadtxt

    def wrapping_load(path, delimiter, dtype):
        return load(path, delimiter=delimiter, dtype=np.uint64).astype(dtype)

    monkeypatch.setattr(np, "loadtxt", wrapping_load)
    assert pdesmas.run(NUMBERS).fields["deeds"].tolist() == [2**64 - 2] * 2


def test_fields_are_indexed_as_in_the_model(exact):
    x, y, z = np.indices((2, 3, 4))
    assert list(exact.fields) == ["a block", "luck", "soil.depth", "soil.wet"]
    assert exact.fields["a block"].tolist() == (2**60 + 100 * x + 10 * y + z).tolist()
    assert exact.fields["soil.depth"].tolist() == [[x / 7] * 2 for x in range(3)]
    assert exact.fields["soil.wet"].dtype == bool
    assert exact.fields["soil.wet"].tolist() == [[False, True]] * 3


def test_replications_have_rows_means_fields_and_links():
    result = pdesmas.run("predator-prey", until=3, replications=2, field_files=True)
    assert result.results["seed"].tolist() == [1, 1_000_000_008]
    assert result.results["digest"][0] == pdesmas.run("predator-prey", until=3).digest
    assert result.points["sheep"][0] == result.results["sheep"].mean()
    assert result.points["sheep"][0] == result.observables["sheep"]
    assert len(result.means) == 4 * 3 and set(result.agents["replication"]) == {0, 1}
    assert [name[:2] for name in result.fields] == ["0/", "1/"]
    (links,) = pdesmas.run("virus", until=0, link_files=True).links.values()
    assert list(links) == ["from", "to"] and len(links) > 1000


def test_the_meta_simulator():
    config = ROOT / "experiments/policies/exponential.toml"
    result = pdesmas.metasim(config, throttle=["none", "dtrd"], repetitions=2, out="study")
    shell = summary_of("metasim", config, "--throttle=none", "--throttle=dtrd", "--repetitions=2")
    assert result.results["throttle"].tolist() == [row["throttle"] for row in shell["results"]]
    assert result.results["replayed"].tolist() == [row["replayed"] for row in shell["results"]]
    assert pdesmas.load("study").summary["results"] == shell["results"]
    curves = pdesmas.metasim(ROOT / "experiments/paper/figure_1.toml").curves
    assert np.allclose(curves["total_ms"], curves["straggler_ms"] + curves["no_straggler_ms"])


def test_a_notebook_gets_the_whole_report_in_a_sandbox(exact):
    frame = re.fullmatch(r'<iframe sandbox="allow-scripts" [^<>]* srcdoc="([^"<>]*)"></iframe>',
                         exact._repr_html_())
    assert html.unescape(frame[1]) == (exact.folder / "report.html").read_text()


def test_temporary_results_last_as_long_as_their_object(temporary_folder):
    result = pdesmas.run("phold", until=1)
    kept = result.save("kept")
    assert list(temporary_folder.iterdir()) == [result.folder]
    digest = result.digest
    del result
    gc.collect()
    assert not list(temporary_folder.iterdir())
    assert kept.digest == digest and pdesmas.resume("kept", until=2).summary["time"] == 2


def test_a_pickled_result_outlives_the_original(temporary_folder):
    pickled = pickle.dumps(pdesmas.run("predator-prey", until=1))
    gc.collect()
    assert not list(temporary_folder.iterdir())
    copy = pickle.loads(pickled)
    assert len(copy.series) == 2 and copy.fields["grass"].shape == (50, 50)
    assert pickle.loads(pickle.dumps(copy.save("kept"))).folder.name == "kept"


def test_a_result_does_not_read_the_tables_of_a_later_run():
    first = pdesmas.run("phold", until=1, out="o")
    with pytest.raises(pdesmas.InputError, match="--force"):
        pdesmas.run("phold", until=2, out="o")
    assert len(pdesmas.run("phold", until=2, out="o", force=True).series) == 3
    with pytest.raises(pdesmas.Error, match="replaced"):
        first.series


@pytest.mark.parametrize("summary, words", [
    (None, "has no results"), ("{", "damaged"), ("[]", "not a summary"),
    (json.dumps({"format_version": 2}), "later release"),
])
def test_load_says_what_is_wrong_with_a_folder(summary, words):
    if summary:
        Path("summary.json").write_text(summary)
    with pytest.raises(pdesmas.InputError, match=words):
        pdesmas.load(".")


def test_what_a_result_lacks_is_named(exact):
    for name in ("results", "means", "points", "steady_state", "curves"):
        with pytest.raises(pdesmas.Error, match=f"has no {name}"):
            getattr(exact, name)


def test_one_version_everywhere():
    assert command("--version").stdout == f"pdesmas {pdesmas.__version__}\n"
    assert f"version: {pdesmas.__version__}\n" in (ROOT / "packaging/conda/recipe.yaml").read_text()
