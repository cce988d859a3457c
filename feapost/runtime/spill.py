"""Arrays of a large model that wait in unnamed files beside its output, in place of in memory.

Such an array is an ordinary one over a mapped file, so all code can use it. What has been read of
it counts as memory until it is let go, which the passes of `model.arrays` do as they move on. The
temporary folder is not used, because it may itself be memory.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from feapost.model.arrays import pieces

if TYPE_CHECKING:
    from feapost.runtime.array_file import ArrayFile

LEAST_ROWS = 1 << 21  # a smaller model's arrays take less memory than the program does


class Spill:
    """The files of one run."""

    def __init__(self, output: Path, stack: ExitStack) -> None:
        self._output, self._stack = output, stack
        self.files: list[ArrayFile] = []

    def file_for(self, count: int, like: NDArray[Any]) -> "ArrayFile":
        """For `count` rows of the shape and type that those of `like` have."""
        from feapost.runtime.array_file import ArrayFile  # a small run needs none of its imports

        file = ArrayFile(self._output, (count, *like.shape[1:]), like.dtype)
        self.files.append(self._stack.enter_context(closing(file)))
        return file


_current: ContextVar[Spill | None] = ContextVar("spill", default=None)


@contextmanager
def spilling_beside(output: Path | None) -> Iterator[None]:
    """Within the block, this thread's long arrays may go to files. With None they never do.

    The system removes a file when its array is no longer used, or when the process ends.
    """
    with ExitStack() as stack:
        stack.callback(_current.reset, _current.set(Spill(output, stack) if output else None))
        yield


def spill_for(count: int) -> Spill | None:
    """None if an array of so many rows stays in memory."""
    return _current.get() if count >= LEAST_ROWS else None


def spilled(values: NDArray[Any]) -> NDArray[Any]:
    """An equal array, which is in a file if it is long."""
    return computed(lambda piece: piece, values)


def computed(work: Callable[..., NDArray[Any]], *arrays: NDArray[Any]) -> NDArray[Any]:
    """`spilled(work(*arrays))` for work that goes row by row, without holding the result."""
    if not (spill := spill_for(len(arrays[0]))):
        return work(*arrays)
    file = spill.file_for(len(arrays[0]), work(*(values[:1] for values in arrays)))
    for rows in pieces(*arrays):
        file.put(rows.start, work(*(values[rows] for values in arrays)))
    return file.array()


def let_go_of_all() -> None:
    """Call it after a step that may have read such arrays whole, or here and there."""
    for file in spill.files if (spill := _current.get()) else ():
        file.let_go()
