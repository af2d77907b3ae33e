"""The pages and examples that need the compiler or Python run, and show what they say."""

import re
import runpy
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from support import LAUNCHER, ROOT


@pytest.fixture(autouse=True)
def like_a_checkout():
    Path("pdesmas").symlink_to(LAUNCHER)
    Path("experiments").symlink_to(ROOT / "experiments")
    yield
    plt.close("all")


def blocks_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", (ROOT / page).read_text(), flags=re.M | re.S)


def follow(page):
    names = {}
    for language, code in blocks_of(page):
        if language == "sh":
            subprocess.run(["bash", "-e"], input=code, text=True, check=True)
        else:
            exec(code, names)
    return names


def test_the_tutorial_ends_in_a_plotted_sensitivity_analysis():
    total = follow("docs/tutorial.md")["indices"]["in all"]
    assert total["stride"] < 0.1 < min(total["infection"], total["recovery"])
    assert plt.imread("sensitivity.png").std() > 0.1


def test_the_page_on_python():
    names = follow("docs/python.md")
    assert len(names["sample"].points) == 64 and len(names["table"].points) == 3


def test_the_readmes_first_model():
    lines = [line for _, code in blocks_of("README.md") for line in code.splitlines()]
    subprocess.run(["bash", "-e"], input="\n".join(line for line in lines if " flu" in line),
                   text=True, check=True)
    assert Path("out/flu/report.html").exists()


def test_the_calibration_finds_the_hidden_parameters():
    best = runpy.run_path(ROOT / "examples/calibration.py")["best"].iloc[0]
    assert best.tolist() == pytest.approx([0.3, 0.45], abs=0.08)


def test_the_sobol_indices_rank_the_grass_first():
    total = runpy.run_path(ROOT / "examples/sobol_indices.py")["indices"]["in all"]
    assert total.idxmax() == "regrowth"
