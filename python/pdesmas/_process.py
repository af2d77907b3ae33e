"""Runs the program, and follows what it writes to standard error."""

from __future__ import annotations

import codecs
import os
import re
import selectors
import signal
import subprocess
import sys
import time
from typing import IO

from ._errors import Error
from ._progress import Progress, ProgressLine

# The program starts each report of its progress with this, and ends it with no newline.
_ERASE_LINE = "\r\x1b[K"
_OWN_WORDS = "pdesmas: "
_LOG_LINE = re.compile(r"\[[^\]]*\] \[\w+\] ")
_SECONDS_OF_SILENCE = 0.5


class _Transcript:
    """Passes lines on to the user, except those that may turn out to be the error message."""

    def __init__(self, progress: Progress) -> None:
        self._line = ProgressLine(progress)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._unfinished = ""
        self._held: list[str] = []
        self._compiling = False
        self._doing: str | None = "running"
        self._started = time.monotonic()

    def add(self, chunk: bytes) -> None:
        *lines, rest = (self._unfinished + self._decoder.decode(chunk)).split("\n")
        for line in lines:
            self._add_line(line.rpartition(_ERASE_LINE)[2])
        _, erase, report = rest.rpartition(_ERASE_LINE)
        self._unfinished = erase + report
        if erase and report:
            self._doing = None
            self._end_compiling()
            self._line.show(report)

    def note_silence(self) -> None:
        if self._doing:
            self._line.show(f"{self._doing}, {time.monotonic() - self._started:.0f} s")

    def _add_line(self, line: str) -> None:
        if line.startswith(_OWN_WORDS + "compiling "):
            self._compiling, self._doing = True, line.removeprefix(_OWN_WORDS)
            return
        self._held.append(line)
        is_note = line.startswith((_OWN_WORDS + "building", _OWN_WORDS + "installing"))
        may_be_error = self._compiling or (line.startswith(_OWN_WORDS) and not is_note)
        if _LOG_LINE.match(line) or (len(self._held) == 1 and not may_be_error):
            self._compiling = False
            self._release()

    def _end_compiling(self) -> None:
        """What the compiler has said were only warnings."""
        if self._compiling:
            self._compiling = False
            self._release()

    def _release(self) -> None:
        self._line.clear()
        sys.stderr.write("".join(line + "\n" for line in self._held))
        self._held = []

    def close(self, failed: bool) -> str:
        """Returns the error message."""
        if self._unfinished and not self._unfinished.startswith(_ERASE_LINE):
            self._held.append(self._unfinished)
        message = "\n".join(line.removeprefix(_OWN_WORDS) for line in self._held)
        if failed:
            self._held = []
        self._release()
        return message


def _follow(errors: IO[bytes], transcript: _Transcript) -> None:
    with selectors.DefaultSelector() as selector:
        selector.register(errors, selectors.EVENT_READ)
        while True:
            if not selector.select(_SECONDS_OF_SILENCE):
                transcript.note_silence()
            elif chunk := os.read(errors.fileno(), 1 << 16):
                transcript.add(chunk)
            else:
                return


def _stop(process: subprocess.Popen[bytes]) -> None:
    """The program saves its work at the first SIGINT, and gives that up at a later one."""
    while process.poll() is None:
        try:
            process.send_signal(signal.SIGINT)
            process.communicate()
        except KeyboardInterrupt:
            continue


def run_program(command: list[str], progress: Progress) -> tuple[int, str]:
    """Returns the exit status and the error message. No process is left, whatever is raised."""
    transcript = _Transcript(progress)
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env={**os.environ, "PDESMAS_ON_TERMINAL": "1"},
        )
    except OSError as error:
        raise Error(f"cannot start {command[0]}: {error.strerror}") from None
    with process:
        try:
            assert process.stderr is not None
            _follow(process.stderr, transcript)
            status = process.wait()
        except BaseException:
            _stop(process)
            transcript.close(failed=True)
            raise
    message = transcript.close(failed=status != 0)
    if status < 0:
        message += f"\nthe program was killed by signal {-status} ({signal.strsignal(-status)})"
    return status, message.strip("\n") or f"the program ended with status {status}"
