"""What hfboot runs on."""

import sys

import numpy as np

from hfboot._base.observed import AVAILABLE_ISAS, ISA
from hfboot._base.public import public
from hfboot._base.version import __version__

__all__ = ["AVAILABLE_ISAS", "ISA", "show_config"]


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
