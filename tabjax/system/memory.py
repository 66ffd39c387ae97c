"""Living under a cap on memory, such as `ulimit -v` or a container sets."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import sys
from pathlib import Path

# In bytes. A higher cap counts as none. Much more is reserved than is used.
_AMPLE_TO_RESERVE, _AMPLE_TO_USE = 4 << 30, 2 << 30
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # Of glibc's mallopt.
_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def process_cap() -> int | None:
    """The bytes that each process may reserve, whether or not it uses them."""
    with contextlib.suppress(ImportError):
        import resource

        limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        return min((limit for limit in limits if 0 < limit < _AMPLE_TO_RESERVE), default=None)
    return None


def shared_cap() -> int | None:
    """The bytes that all of a container's processes may use together."""
    for path in _GROUP_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            return limit if (limit := int(Path(path).read_text())) < _AMPLE_TO_USE else None
    return None


@functools.cache
def reserve_sparingly() -> None:
    """glibc reserves 64 MB for each thread, which for JAX's dozen is more than all that it uses."""
    if process_cap():
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def keep_freed_memory() -> None:
    """For a process of ours. glibc would hand back each page's arrays, and the next would have to fault them in."""
    if sys.platform == "linux" and not process_cap():
        with contextlib.suppress(OSError, AttributeError):
            for parameter, megabytes in ((_M_MMAP_THRESHOLD, 16), (_M_TRIM_THRESHOLD, 32)):
                ctypes.CDLL(None).mallopt(parameter, megabytes << 20)


def shortage() -> str:
    """The cause of a failure, in words."""
    cap = process_cap() or shared_cap()
    return "memory is short" + (f": the limit of {cap >> 20:,} MB does not suffice; raise it" if cap else "")


def is_shortage(error: BaseException | None) -> bool:
    """Libraries report it in their own ways, and under a cap some end the process or fail to load."""
    if error is None:
        return False
    signs = ("RESOURCE_EXHAUSTED", "bad_alloc", "allocate", "nsufficient memory", "map segment", "start new thread")
    said = isinstance(error, MemoryError) or (not isinstance(error, ValueError) and any(s in str(error) for s in signs))
    crashed = isinstance(error, ChildProcessError) and bool(process_cap() or shared_cap())
    return said or crashed or is_shortage(error.__cause__)
