"""Compiled kernels, and the threads that run them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from actinorm import progress

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Array = TypeVar("_Array", bound=NDArray[Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Past this, the one thread that reads the file is the bottleneck, and more only costs memory.
_most_threads = ContextVar("most_threads", default=4)


def kernel(function: _Function) -> _Function:
    """Compile on first use and cache on disk. No fast-math: every machine gives the same bits."""
    compiled = partial(numba.njit, nogil=True, error_model="numpy")
    try:
        return cast(_Function, compiled(cache=True)(function))
    except RuntimeError:  # neither the package's folder nor the user's can be written to
        return cast(_Function, compiled()(function))


class _Announcer(numba.core.event.Listener):  # type: ignore[misc]
    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("actinorm"):
            progress.compiling()

    def on_end(self, event: Any) -> None:
        pass


numba.core.event.register("numba:compile", _Announcer())


def kernel_step(function: _Function) -> _Function:
    """A part of a kernel, compiled into its caller. Keep both in one file: the cache needs it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def read_only(array: _Array) -> _Array:
    """A view that cannot be written. Numba would compile a kernel once for each kind of array."""
    view = array.view()
    view.flags.writeable = False
    return view


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def default_threads() -> int:
    return min(usable_cores(), _most_threads.get())


@contextmanager
def limited_to_one_thread() -> Iterator[None]:
    """For work that already has a core to itself, beside others."""
    token = _most_threads.set(1)
    try:
        yield
    finally:
        _most_threads.reset(token)


def map_in_threads(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> Iterator[_Result]:
    """Like `map`, in order, holding only a few items at a time (Executor.map takes them all)."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[_Result]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
