"""Whether there is memory for a native library, which aborts or hangs where Python would raise."""

import mmap


def has_room(megabytes: int) -> bool:
    """Whether the process may grow by so much. The pages are reserved, and never touched."""
    try:
        mmap.mmap(-1, megabytes << 20, access=mmap.ACCESS_COPY).close()
    except OSError:
        return False
    return True


def require_room(megabytes: int) -> None:
    """Raise ``MemoryError`` now, in place of a failure that could not be caught."""
    if not has_room(megabytes):
        raise MemoryError
