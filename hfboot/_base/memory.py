"""Refuse a request that cannot fit, before the operating system kills the host for it."""

import ctypes
import os
import sys
from pathlib import Path

from hfboot._base.errors import InputError

_ALWAYS_FITS = 2**27
_USAGE = "/proc/self/statm"
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def total_memory() -> int:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size and the load share the first word, and the second is the physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[1]
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in map(Path, _CONTAINER_LIMITS):
        text = path.read_text().strip() if os.access(path, os.R_OK) else ""
        if text.isdecimal():
            limits.append(int(text))
    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    if cap != resource.RLIM_INFINITY:
        limits.append(cap)
    return min(limits)


def held_memory() -> int:
    """Return what this process already holds of `total_memory`, or zero where the system does not tell."""
    if sys.platform == "win32" or not os.access(_USAGE, os.R_OK):
        return 0
    import resource

    mapped, resident, of_files = map(int, Path(_USAGE).read_text().split()[:3])
    is_capped = resource.getrlimit(resource.RLIMIT_AS)[0] == total_memory()  # which counts every mapped page
    return os.sysconf("SC_PAGE_SIZE") * (mapped if is_capped else resident - of_files)


def check_memory(size: int, mend: str) -> None:
    if size <= _ALWAYS_FITS:
        return
    total = total_memory()
    held = held_memory()
    if size + held > total:
        in_use = f", of which this process holds {_amount(held)}" if size <= total else ""
        raise InputError(f"This needs about {_amount(size)} of memory, and there are {_amount(total)}{in_use}. {mend}")


def _amount(size: int) -> str:
    return f"{size >> 30:,} GB" if size >= 10 * 2**30 else f"{size >> 20:,} MB"
