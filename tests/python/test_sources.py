"""`pdesmas run FILE.cc`. Where the model does not matter, a small program saves compiling one."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from support import LAUNCHER, MPIRUN, command, processes_that_name, summary_of, wait_until

PRINTER = '#include <stdio.h>\n#include "word.h"\nint main() { puts(WORD); }\n'


class Compiler:
    """g++, behind a script that notes each compile, and runs `hook` before it."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "compiler").write_text(f"""#!/bin/bash
[[ $* == *" -MT "* ]] || {{ echo >>'{folder}/compiles'; source '{folder}/hook'; }}
exec g++ "$@"
""")
        (folder / "compiler").chmod(0o755)
        (folder / "compiles").touch()
        self.hook("")

    def hook(self, text):
        (self.folder / "hook").write_text(text)

    @property
    def compiles(self):
        return len((self.folder / "compiles").read_text())


@pytest.fixture
def compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("PDESMAS_CXX", f"'{tmp_path}/compiler'")
    monkeypatch.setenv("PDESMAS_CACHE", str(tmp_path / "cache"))
    return Compiler(tmp_path)


def write_printer(folder, word):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "word.h").write_text(f'#define WORD "{word}"\n')
    Path(folder, "m.cc").write_text(PRINTER)
    return Path(folder, "m.cc")


def test_every_command_takes_a_source_and_ranks_share_one_compile(compiler):
    command("new", "models/flu")
    spread = summary_of("run", "models/flu.cc", "--until=20", "--out=o", launcher=[*MPIRUN, "3"])
    assert (spread["model"], spread["ranks"]) == ("flu", 3)
    assert summary_of("run", "o/config.toml", "--ranks=2")["digest"] == spread["digest"]
    assert "recovery" in command("models", "./models/../models/flu.cc").stdout
    assert "safe to roll back" in command("verify", "models/flu.toml", "--until=5").stdout
    assert summary_of("sweep", "models/flu.toml", "--until=101", "--replications=1")["runs"] == 15
    whole = summary_of("run", "models/flu.cc:flu", "--until=30")
    assert summary_of("resume", "o", "--until=30")["digest"] == whole["digest"]
    assert "unknown model 'cold'" in command("run", "models/flu.cc:cold", status=2).stderr
    assert compiler.compiles == 1


def test_resume_follows_a_copy_and_refuses_an_edit_unless_forced(monkeypatch):
    monkeypatch.setenv("PDESMAS_CXXFLAGS", "-O0")
    command("new", "before/flu")
    command("run", "before/flu.cc", "--until=5", "--out=before/o")
    shutil.copytree("before", "after")
    assert summary_of("resume", "after/o", "--until=6")["time"] == 6
    other_flags = command("resume", "after/o", status=2, PDESMAS_CXXFLAGS="-O0 -DRATE=2")
    assert "PDESMAS_CXXFLAGS has changed" in other_flags.stderr

    source = Path("after/flu.cc")
    two_models = 'Catalogue().AddModel<Outbreak>("b", "")'
    source.write_text(source.read_text().replace("Catalogue()", two_models))
    assert "name one, as in after/flu.cc:flu" in command("run", source, status=2).stderr
    assert command("models", source).stdout.split()[:2] == ["b", "flu"]
    refusal = command("resume", "after/o", "--until=7", status=2).stderr
    assert "has changed since the run began" in refusal and "--force" in refusal
    assert summary_of("resume", "after/o", "--until=7", "--force")["time"] == 7
    assert summary_of("resume", "after/o", "--until=8")["time"] == 8


def test_only_a_change_of_contents_or_flags_compiles_again(compiler):
    source = write_printer("a $b #c 'd'", "one")
    header = source.with_name("word.h")
    assert command("run", source).stdout == "one\n"
    source.touch()
    assert command("run", source).stderr == "" and compiler.compiles == 1

    times = header.stat()
    header.write_text('#define WORD "two"\n')
    os.utime(header, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert command("run", source).stdout == "two\n"
    header.write_text("")
    assert command("run", source, PDESMAS_CXXFLAGS="""'-DWORD="a b"'""").stdout == "a b\n"
    assert command("run", source, PDESMAS_CXXFLAGS="""'-DWORD="c"'""").stdout == "c\n"
    write_printer(source.parent, "one")
    assert command("run", source).stdout == "one\n" and compiler.compiles == 4


@pytest.mark.parametrize("variables", [
    {"PDESMAS_CXXFLAGS": "-isystem words"}, {"CPATH": "words"}, {"CPLUS_INCLUDE_PATH": "words"},
    {"PDESMAS_CXXFLAGS": "-Iwords -MMD -MF rules.d"}, {"PDESMAS_CXXFLAGS": "@flags"},
])
def test_a_header_counts_however_it_is_found(compiler, variables):
    Path("m.cc").write_text(PRINTER)
    Path("flags").write_text("'-isystem' words\n-Wp,-MMD,rules.d\n")
    for word in ("one", "two", "two"):
        write_printer("words", word)
        assert command("run", "m.cc", **variables).stdout == word + "\n"
    assert compiler.compiles == 2


def test_a_file_of_flags_and_a_search_path_count(compiler):
    Path("m.cc").write_text(PRINTER)
    for word in ("one", "two"):
        write_printer(word, word)
        Path("flags").write_text(f"-isystem {word}")
        assert command("run", "m.cc", PDESMAS_CXXFLAGS="@flags").stdout == word + "\n"
        assert command("run", "m.cc", CPLUS_INCLUDE_PATH=word).stdout == word + "\n"


def test_a_file_that_each_compile_changes_is_an_error_and_no_hang(compiler):
    source = write_printer(".", "word")
    compiler.hook("echo >>word.h")
    assert "changed during each of 5 compiles" in command("run", source, status=2).stderr


def test_an_archive_counts(compiler):
    Path("m.cc").write_text("#include <stdio.h>\nextern char word[];\nint main() { puts(word); }\n")
    for word in ("one", "two"):
        Path("word.cc").write_text(f'char word[] = "{word}";\n')
        subprocess.run("g++ -c word.cc && ar rcs libword.a word.o", shell=True, check=True)
        assert command("run", "m.cc", PDESMAS_CXXFLAGS="-L. -lword").stdout == word + "\n"


def test_a_relative_xdg_cache_home_is_ignored(tmp_path):
    command("run", write_printer(".", "word"), PDESMAS_CACHE="", XDG_CACHE_HOME="here",
            HOME=str(tmp_path / "home"))
    assert Path("home/.cache/pdesmas-models").is_dir() and not Path("here").exists()


def test_an_edit_during_the_compile_is_not_cached_under_the_old_contents(compiler):
    source = write_printer(".", "old")
    compiler.hook("sed -i s/old/new/ word.h")
    assert command("run", source).stdout == "new\n"
    compiler.hook("")
    assert command("run", write_printer(".", "old")).stdout == "old\n"


def test_errors_come_through_as_they_are_and_once(compiler, tmp_path):
    Path("m.cc").write_text("int main() { return undeclared; }\n")
    own = subprocess.run(["g++", tmp_path / "m.cc"], capture_output=True, text=True).stderr
    assert command("run", "m.cc", status=2).stderr == (
        f"pdesmas: compiling m.cc\n{own}pdesmas: {tmp_path}/m.cc does not compile\n")
    compiler.hook("sleep 3")  # by when the other ranks are waiting
    errors = command("run", "m.cc", status=2, launcher=[*MPIRUN, "3"]).stderr
    assert errors.count(own) == errors.count("does not compile") == 1


def test_ctrl_c_stops_the_compiler_and_leaves_nothing(compiler, tmp_path):
    source = write_printer(".", "word")
    compiler.hook(f"(exec -a '{tmp_path}/stage' sleep 1000)")
    program = subprocess.Popen([LAUNCHER, "run", source],
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: processes_that_name(tmp_path / "stage"))
    program.send_signal(signal.SIGINT)
    assert program.wait() == -signal.SIGINT
    wait_until(lambda: not processes_that_name(tmp_path / "stage"))
    assert not list(tmp_path.glob("cache/*/*/scratch-*"))
    compiler.hook("")
    assert command("run", source).stdout == "word\n"


def test_old_programs_are_removed_and_nothing_else(compiler, tmp_path):
    command("run", write_printer("unused", "word"))
    (tmp_path / "cache/pdesmas-models/mine").mkdir()
    for number in range(6):
        for age, folder in enumerate(tmp_path.glob("cache/pdesmas-models/**/")):
            os.utime(folder, (age, age))
        command("run", write_printer("edited", number))
    assert len(list(tmp_path.glob("cache/**/m"))) == 4
    assert (tmp_path / "cache/pdesmas-models/mine").exists()


@pytest.mark.parametrize("model, variables, status, words", [
    ("none.cc", {}, 2, "none.cc"),
    ("m.cc", {"PDESMAS_CXX": "no-such-compiler"}, 1, "name another in PDESMAS_CXX"),
    ("m.cc", {"PDESMAS_CXXFLAGS": "$(touch x)"}, 2, "PDESMAS_CXXFLAGS must be words"),
    ("m.cc", {"PDESMAS_CACHE": "word.h"}, 2, "name another folder in PDESMAS_CACHE"),
])
def test_what_keeps_a_source_from_compiling_is_named(model, variables, status, words):
    write_printer(".", "word")
    assert words in command("run", model, status=status, **variables).stderr.splitlines()[-1]
