import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pdesmas
from support import ROOT, processes_that_name, wait_until

SLOW = {"think_us": 200, "birds": 50}


@pytest.mark.parametrize("model, arguments, message", [
    ("boid", {}, "unknown model 'boid'; did you mean 'boids'?"),
    ("--help", {}, "./--help"),
    ("boids", {"parameters": {"birds": -1}}, "birds must be"),
    ("boids", {"parameters": {"birds": [1]}}, "birds must be a number"),
    ("boids", {"thraeds": 2}, "did you mean '--threads'?"),
])
def test_bad_input_raises_the_programs_message(model, arguments, message, capsys, temporary_folder):
    with pytest.raises(pdesmas.InputError) as raised:
        pdesmas.run(model, **arguments)
    assert message in str(raised.value) and not str(raised.value).startswith("pdesmas")
    assert capsys.readouterr() == ("", "") and not list(temporary_folder.iterdir())


def test_a_compilers_errors_are_in_the_exception(capsys):
    Path("bad.cc").write_text("int main() { return undeclared; }\n")
    with pytest.raises(pdesmas.CompileError, match=r"bad\.cc:1:21: error: .undeclared."):
        pdesmas.run("bad.cc", progress=False)
    assert capsys.readouterr() == ("", "")


def test_a_models_log_reaches_the_user(capsys):
    pdesmas.run(ROOT / "tests/python/exact_values.cc", parameters={"loud": True}, progress=False)
    assert capsys.readouterr().err == "[exact] [info] time 1, agent 0: a child is born\n"


def test_a_time_limit_raises_with_what_was_done():
    with pytest.raises(pdesmas.RunError, match="^interrupted") as raised:
        pdesmas.run("boids", until=1e6, parameters=SLOW, time_limit="1s", progress=False)
    assert raised.value.result.summary["stop_reason"] == "interrupted"


def test_progress_is_reported_and_an_exception_there_stops_the_program(tmp_path):
    def report(text):
        if " of 5000 runs" in text:
            raise LookupError(text)

    with pytest.raises(LookupError):
        pdesmas.sweep("boids", {"seed": range(5000)}, until=5, parameters=SLOW, out="o",
                      progress=report)
    assert not processes_that_name(tmp_path / "o")
    assert 0 < len(pdesmas.load("o").results) < 5000


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["to Python", "from a terminal"])
def test_ctrl_c_leaves_no_process_and_a_run_to_resume(tmp_path, send, ranks):
    script = f"""
import pdesmas, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
pdesmas.run("boids", until=1e6, parameters={SLOW}, ranks={ranks}, out="o")"""
    with open("errors", "w") as errors:
        python = subprocess.Popen([sys.executable, "-c", script], stderr=errors,
                                  start_new_session=True)
    wait_until(lambda: "GVT" in Path("errors").read_text())
    send(python.pid, signal.SIGINT)
    assert python.wait() == -signal.SIGINT
    assert Path("errors").read_text().endswith("KeyboardInterrupt\n")
    assert not processes_that_name(tmp_path / "o")
    until = int(pdesmas.load("o").summary["time"]) + 2
    whole = pdesmas.run("boids", until=until, parameters={"birds": 50})
    assert pdesmas.resume("o", until=until).digest == whole.digest


def test_outside_a_checkout_the_program_is_found_on_the_path():
    shutil.copytree(ROOT / "python/pdesmas", "site/pdesmas")

    def run_with(path):
        script = "import pdesmas; print(pdesmas.run('phold', until=1).digest)"
        return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True,
                              env={"PYTHONPATH": "site", "PATH": path})

    assert "put it on PATH, or name it in PDESMAS_PROGRAM" in run_with("site").stderr
    found = run_with(str(ROOT / ".cache/installed/bin"))
    assert found.stdout.strip() == pdesmas.run("phold", until=1).digest
    with pytest.raises(pdesmas.Error, match="no program"):
        pdesmas.run("phold", program="site")
