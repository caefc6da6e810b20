"""Write a file whole, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden draft, which takes the path's place once it is on the disk."""
    target = path.resolve()
    draft = target.with_name(f".hfboot-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        mend = "Close it if it is open, or choose" if target.exists() and os.name == "nt" else "Choose"
        raise OSError(f"{path} could not be written: {error.strerror or error}. {mend} another place.") from None
    finally:
        draft.unlink(missing_ok=True)
