"""Gives freed memory back to the system between the stages of a long job."""

import ctypes
import sys
from contextlib import suppress


def release_freed_memory() -> None:
    """glibc keeps what a thread freed for that thread alone, so later stages could not reuse it."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # Another C library has no such function.
            ctypes.CDLL(None).malloc_trim(0)
