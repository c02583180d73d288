"""Kernels run whatever the state of the cache.

A file stands where each folder would go, since permissions do not stop root.
"""

import ast
import errno
import os
import runpy
import tempfile

import pytest
from numba.core import caching, config

from shiftloom.native.packed import SHARED_FILES
from tests.support.benchmarks import ROOT

SOURCE = """
from shiftloom.native.jit import kernel

@kernel
def double(number):
    return 2 * number
"""

linux_only = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="uses Linux's folders")


@pytest.fixture
def cache_hits(tmp_path, monkeypatch):
    """Defines the kernel afresh, as a new process would, and runs it."""
    (tmp_path / "doubling.py").write_text(SOURCE)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))

    def cache_hits():
        double = runpy.run_path(str(tmp_path / "doubling.py"), run_name="__main__")["double"]
        assert double(21) == 42
        return len(double.stats.cache_hits)

    return cache_hits


@pytest.fixture
def spare_folder(tmp_path, monkeypatch):
    """The only place left to a user with no home and a read-only installation."""
    (tmp_path / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    return tmp_path / "tmp" / f"shiftloom-kernels-{os.geteuid()}"


@linux_only
def test_with_no_home_kernels_are_kept_among_the_temporary_files(cache_hits, spare_folder):
    assert [cache_hits(), cache_hits()] == [0, 1]
    assert list(spare_folder.rglob("*.nbc")) and config.CACHE_DIR == ""


@linux_only
@pytest.mark.parametrize("fault", ["a file", "a link", "open to all"])
def test_with_no_safe_folder_kernels_are_compiled_each_time(cache_hits, spare_folder, fault):
    if fault == "a file":
        spare_folder.touch()
    elif fault == "a link":
        spare_folder.symlink_to(spare_folder.parent)
    else:
        spare_folder.mkdir()
        spare_folder.chmod(0o777)
    assert [cache_hits(), cache_hits()] == [0, 0]


def test_a_full_disk_costs_only_the_cache(cache_hits, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert [cache_hits(), cache_hits()] == [0, 0]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_file_that_was_cut_short_is_written_again(cache_hits, tmp_path, pattern):
    cache_hits()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:40])
    assert [cache_hits(), cache_hits()] == [0, 1]


def test_a_change_to_any_file_of_shared_subroutines_voids_the_cache():
    files = (ROOT / "shiftloom").glob("*/*.py")
    trees = {path: ast.parse(text) for path in files if "native." in (text := path.read_text())}
    imported = {
        (node.module.split(".")[-1], alias.name)
        for tree in trees.values()
        for node in tree.body
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
    }
    shared = {
        (path.parent.name, path.stem)
        for path, tree in trees.items()
        for node in tree.body
        if isinstance(node, ast.FunctionDef) and (path.stem, node.name) in imported
        if "inner" in map(ast.unparse, node.decorator_list)
    }
    assert ("pricing", "sweep") in shared
    assert shared <= {(package, name) for package, names in SHARED_FILES.items() for name in names}
