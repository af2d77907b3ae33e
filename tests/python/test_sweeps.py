from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

import pdesmas
from pdesmas import Range
from support import ROOT

EXACT = ROOT / "tests/python/exact_values.cc"


def test_a_frames_rows_are_run_in_order_with_their_exact_values():
    points = pd.DataFrame({"wolf_reproduce": [0.1 + 0.2, 1e-7, 0.1 + 0.2], "wolves": [9.0, 3, 9]})
    base = {"size": 20, "wolves": 1}
    study = pdesmas.sweep("predator-prey", points=points, until=5, parameters=base)
    assert study.results["wolf_reproduce"].tolist() == points["wolf_reproduce"].tolist()
    assert study.points["param_wolves"].tolist() == [9, 3, 9]
    for row, digest in zip(points.to_dict("records"), study.results["digest"], strict=True):
        assert pdesmas.run("predator-prey", until=5, parameters=base | row).digest == digest


def test_lists_arrays_and_ranges_add_to_a_configs_sweep():
    Path("c.toml").write_text("model = 'boids'\nuntil = 0\n[sweep]\nbirds = [1]\nseed = [4, 5]\n")
    vary = dict(birds=np.arange(2, 4), width=Range(50.1, 50.3, step=0.1), activation=["random"])
    points = pdesmas.sweep("c.toml", vary).points
    assert points[["seed", "birds", "width", "activation"]].values.tolist() == [
        [seed, birds, width, "random"]
        for seed in (4, 5) for birds in (2, 3) for width in (50.1, 50.2, 50.3)
    ]


def test_a_sobol_sample_is_scipys_but_for_its_digital_shift():
    names = ["spread", "check", "cure", "resist"]
    study = pdesmas.sweep("virus", dict.fromkeys(names, Range(0, 1)), sampling="sobol:points=64",
                          until=0, parameters={"nodes": 20})
    ours = (study.points[names].to_numpy() * 2**30).astype(int)
    assert (ours ^ ours[0]).tolist() == (qmc.Sobol(4, scramble=False).random(64) * 2**30).tolist()


def test_paths_flags_and_names_of_options_in_points():
    Path('a "b".csv').write_text("value\n5\n")
    points = {"notes": ['a "b".csv'] * 2, "loud": [False, True], "warm_up": [1, 2]}
    study = pdesmas.sweep(EXACT, points=points, log_level="off")
    assert study.results["given"].tolist() == [6, 7]
    assert study.results["loud"].tolist() == study.points["loud"].tolist() == [False, True]


def test_text_that_looks_like_a_number_stays_text():
    modes = ["007", "1.0", "1", "true", "nan"]
    study = pdesmas.sweep(EXACT, {"mode": modes}, replications=2)
    assert study.points["mode"].tolist() == study.results["mode"][::2].tolist() == modes


def test_a_long_list_a_named_index_and_a_row_as_parameters():
    values = np.linspace(0, 1, 10_000)
    assert pdesmas.sweep(EXACT, {"warm_up": values}).points["warm_up"].tolist() == list(values)
    frame = pd.DataFrame({"warm_up": [3.0], "loud": False})
    assert pdesmas.sweep(EXACT, points=frame.set_index("warm_up")).points["given"][0] == 3
    assert pdesmas.run(EXACT, parameters=frame.iloc[0]).observables["given"] == 3


def test_one_survivor_among_replications_gives_no_interval():
    result = pdesmas.run(EXACT, until=50, warm_up=1, seed=0, replications=3)
    assert result.summary["observables_runs"]["rare_steady"] == 1
    assert np.isnan(result.points["rare_steady_ci95"][0])


def test_a_failed_run_raises_but_loses_no_other():
    vary = {"regrowth": [5, 0, 10]}
    with pytest.raises(pdesmas.RunError, match="^1 of 3 runs failed.*regrowth") as raised:
        pdesmas.sweep("predator-prey", vary, until=2)
    assert raised.value.result.points["sheep"].isna().tolist() == [False, True, False]
    with pytest.warns(RuntimeWarning, match="1 of 3 runs failed"):
        runs = pdesmas.sweep("predator-prey", vary, until=2, check=False).results
    assert runs["stop_reason"].tolist() == ["until", "failed", "until"]
    assert runs["committed"].dtype == "Int64"


def test_steady_state_means_agree_with_the_series():
    result = pdesmas.run("boids", until=139, warm_up=100, parameters={"birds": 30})
    kept = result.series.query("time >= 100")["polarisation"].to_numpy()
    found = result.steady_state.loc["polarisation"]
    batch_means = kept.reshape(20, 2).mean(axis=1)
    assert found["mean"] == pytest.approx(kept.mean(), rel=1e-12)
    assert found["ci95"] == pytest.approx(2.093024 * batch_means.std(ddof=1) / 20**0.5, rel=1e-6)


@pytest.mark.parametrize("arguments, words", [
    ({"vary": {"size": 5}}, "list of values or a Range"),
    ({"vary": {"size": "12"}}, "list of values or a Range"),
    ({"vary": {"size": []}}, "needs a list"),
    ({"vary": {"size": [None]}}, "must be a number"),
    ({"vary": {"size": Range(1, 9)}}, "needs a step or a count"),
    ({"points": pd.DataFrame([[1, 2]])}, "needs a parameter's name, not 0"),
    ({"points": np.ones((2, 2))}, "must be a frame"),
    ({"points": {"size": [9, 9], "sheep": [1]}}, "^points: the column 'sheep' has 1 value"),
    ({"points": pd.DataFrame([[1, 2]], columns=["size"] * 2)}, "a column twice"),
    ({"points": {"seed": [1, 2]}, "seed": 3}, "also has a flag"),
    ({"points": {"sice": [9]}}, "did you mean 'size'"),
    ({}, "--vary"),
])
def test_a_bad_design_is_refused(arguments, words):
    with pytest.raises(pdesmas.InputError, match=words):
        pdesmas.sweep("predator-prey", **arguments)
