import os
import sys

import numpy as np

from hfboot._base.public import public
from hfboot._base.version import __version__
from hfboot._engine._kernels import supports

AVAILABLE_ISAS = tuple(isa for isa in ("baseline", "avx2", "avx512") if supports(isa))
ISA = os.environ.get("HFBOOT_ISA") or AVAILABLE_ISAS[-1]

if ISA not in AVAILABLE_ISAS:
    raise ImportError(f"HFBOOT_ISA is {ISA!r}, but this machine runs {', '.join(AVAILABLE_ISAS)}. Change or unset it.")


@public
def show_config() -> None:
    """Print the versions in use, and the instruction set that the kernels run on.

    The environment variable ``HFBOOT_ISA``, read at import, forces ``baseline``, ``avx2`` or ``avx512``.
    All three give the same results.

    Examples
    --------
    >>> hf.show_config()
    hfboot ...
    instruction set: ...
    """
    print(f"hfboot {__version__}, NumPy {np.__version__}, Python {sys.version.split()[0]}")
    print(f"instruction set: {ISA} (available: {', '.join(AVAILABLE_ISAS)})")
