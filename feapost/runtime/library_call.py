"""Call a function in a child process, because its library can abort or hang the caller.

The child is a new interpreter that lives for one call, so one file cannot harm the next.
"""

import faulthandler
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from feapost.runtime.children import interpreter, limit_memory

T = TypeVar("T")

# Ours: limits far above what a sound file needs, even on a slow network drive.
_LEAST_SECONDS = 30.0
_BYTES_A_SECOND = 2e6
_LEAST_MEMORY = 1 << 30
_MEMORY_A_BYTE = 32


class Refusal(Exception):
    """The cause and the way out of an `InputError`, from code that does not know the path."""


def call(function: Callable[..., T], path: Path, *arguments: object, way_out: str = "") -> T:
    """`function(name, *arguments)` in a child, where `name` is an ASCII name of the file.

    `way_out` ends the refusal if the library fails.
    """
    size = path.stat().st_size
    seconds = _LEAST_SECONDS + size / _BYTES_A_SECOND
    # A nameless file takes a large answer much faster than a pipe, and cannot be left behind.
    with _ascii_name(path.absolute()) as source, tempfile.TemporaryFile() as answers:
        request = (function, str(source), arguments, seconds, _LEAST_MEMORY + _MEMORY_A_BYTE * size)
        try:
            with interpreter(serve, answers, subprocess.PIPE) as child:
                try:
                    log = child.communicate(pickle.dumps(request), seconds)[1]
                finally:
                    child.kill()
        except subprocess.TimeoutExpired:
            raise _failed(f"did not finish in {seconds:.0f} s", way_out) from None
        except OSError as error:
            raise Refusal(
                f"cannot start '{sys.executable}' to run the library: {error.strerror}. "
                "Run feapost with an ordinary Python interpreter."
            ) from None
        if child.returncode or not answers.seek(0, os.SEEK_END):
            last_words = log.decode(errors="replace").strip().rpartition("\n")[2][:200]
            how = f"crashed (status {child.returncode}{last_words and ': '}{last_words})"
            raise _failed(how, way_out)
        answers.seek(0)
        answer = pickle.load(answers)
    if isinstance(answer, _Failure):
        raise _failed(str(answer), way_out)
    if isinstance(answer, Refusal):
        raise answer
    return answer


class _Failure(Exception):
    """How the function failed in the child."""


def _failed(how: str, way_out: str) -> Refusal:
    return Refusal(
        f"the library that reads this format {how}. The file is damaged, or holds something that "
        f"the library does not know. {way_out}".rstrip()
    )


@contextmanager
def _ascii_name(path: Path) -> Iterator[Path]:
    """The file under an ASCII name, the only kind that the libraries open on every system.

    Its folder may have any name: the child works from inside it.
    """
    if path.name.isascii():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="feapost-") as folder:
        alias = Path(folder, "model" + path.suffix)
        for link in (os.symlink, os.link):
            with suppress(OSError):
                link(path, alias)
                break
        else:
            shutil.copyfile(path, alias)
        yield alias


def serve(requests: BinaryIO, answers: BinaryIO) -> None:
    """The child's side of `call`."""
    function, source, arguments, seconds, memory = pickle.load(requests)
    # This watchdog needs no GIL, so it ends a hung child even if the parent was killed.
    faulthandler.dump_traceback_later(seconds + 1, exit=True)
    limit_memory(memory)
    answer: Any
    try:
        os.chdir(os.path.dirname(source))
        answer = function(os.path.basename(source), *arguments)
    except Refusal as refusal:
        answer = refusal
    except Exception as error:
        answer = _Failure(f"failed ({type(error).__name__}: {str(error)[:200]})")
    pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
    answers.close()
