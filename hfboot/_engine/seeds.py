"""From the option ``rng`` to a seed, and from that to the key of a stream."""

import hashlib
import os

import numpy as np

from hfboot._base.errors import InputError
from hfboot._base.types import Seed

# Fifteen digits survive JSON and spreadsheets.
_FRESH_SEEDS = 10**15


def as_seed(rng: Seed) -> int:
    """Return the int that repeats a run. A generator that is passed in advances."""
    if rng is None:
        return int.from_bytes(os.urandom(8)) % _FRESH_SEEDS
    if isinstance(rng, (int, np.integer)):
        if rng < 0:
            raise InputError(f"rng must not be negative, not {rng}.")
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(_FRESH_SEEDS, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(_FRESH_SEEDS))
    except (TypeError, ValueError):
        raise TypeError(f"rng must be None, a whole number, or what default_rng takes, not {rng!r}.") from None


def stream_key(stream: str, seed: int) -> bytes:
    """Hash a procedure's name and the seed to the 128 bits from which each day's key grows."""
    return hashlib.blake2b(f"{stream} {seed:x}".encode(), digest_size=16).digest()
