"""Compiling is announced, and needs no folder that can be written to."""

import numba

from actinorm.cli.terminal import reporting
from actinorm.compute import kernel


def double(number):
    return 2 * number


def test_a_kernel_without_a_cache_compiles_and_says_so_once(monkeypatch, capsys):
    def nowhere(_dispatcher):
        raise RuntimeError("cannot cache function: no locator available")

    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "enable_caching", nowhere)
    monkeypatch.setattr(double, "__module__", "actinorm.compute")
    compiled, answers = kernel(double), []
    command = reporting(lambda: answers.extend([compiled(2), compiled(1.5)]))
    command()
    assert (answers, capsys.readouterr().err.count("compiling")) == ([4, 3], 1)
    command()
    assert capsys.readouterr().err == ""
