import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAUNCHER = str(ROOT / "pdesmas")
# As a user would start ranks by hand, on shared memory and loopback.
MPIRUN = [
    "mpirun", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
    *(["--allow-run-as-root"] if os.geteuid() == 0 else []), "-n",
]


def command(*words, status=0, launcher=(), **variables):
    done = subprocess.run(
        [*launcher, LAUNCHER, *map(str, words)],
        capture_output=True, text=True, env={**os.environ, **variables},
    )
    assert done.returncode == status, done.stderr
    return done


def summary_of(*words, **options):
    return json.loads(command(*words, "--json", **options).stdout)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def processes_that_name(text):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [path] if os.fsencode(text) in path.read_bytes() else []
        except OSError:
            continue
    return found
