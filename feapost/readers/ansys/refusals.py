"""How the Ansys readers refuse a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from feapost.model.errors import InputError
from feapost.runtime.library_call import Refusal as Refusal


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Turn a refusal, or a failure to read, into an error that names the file."""
    try:
        yield
    except Refusal as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None


def damaged(detail: str) -> Refusal:
    return Refusal(f"the file is damaged: {detail}. Copy it again, or have Ansys write it again.")
