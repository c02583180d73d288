"""A container's limits, from files laid out as Linux lays them out."""

import math
import os

import pytest

from shiftloom.search import cgroups
from shiftloom.search.options import Options
from shiftloom.study.machine import total_memory
from shiftloom.study.setting import Machines

V1 = "4:memory:/docker/a\n3:cpuset:/docker/a\n2:cpu,cpuacct:/docker/a\n0::/\n"


def v1_quota(group, quota):
    folder = f"cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.fixture
def container(tmp_path, monkeypatch):
    """On a host with 64 cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(cgroups, "_MOUNTS", tmp_path)

    def lay_out(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "75000 50000"}, 2),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "12800000 100000"}, 64),
        ("0::/", {"cpu.max": ""}, 64),
        ("0::/pod/a", {"pod/cpu.max": "300000 100000", "pod/a/cpu.max": "800000 100000"}, 3),
        ("0::/pod/a", {"pod/b/cpu.max": "100000 100000"}, 64),
        (V1, v1_quota(".", 200_000), 2),
        (V1, v1_quota(".", -1) | v1_quota("docker/a", 400_000), 4),
        (V1, v1_quota(".", -1), 64),
        ("garbled", {}, 64),
    ],
)
def test_the_default_threads_obey_the_cpu_quota(container, membership, files, cores):
    container(membership, files)
    assert Options().threads == cores


def test_without_control_groups_there_is_no_limit(container):
    assert cgroups.cpu_quota() == cgroups.memory_cap() == math.inf


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"memory.max": 2**29}),
        ("0::/job/step", {"job/memory.max": 2**29, "job/step/memory.max": "max"}),
        (V1, {"memory/memory.limit_in_bytes": 2**29}),
    ],
)
def test_the_memory_cap_counts(container, membership, files):
    container(membership, files)
    assert total_memory() == 512


def test_a_batch_starts_only_the_jobs_that_the_quota_can_run(container):
    container("0::/", {"cpu.max": "200000 100000"})
    assert Machines().share(None, 100) == Machines(64).share(None, 100) == (2, 1)


def test_by_default_a_batch_starts_only_the_jobs_that_the_memory_can_hold(container):
    container("0::/", {"memory.max": 1300 * 2**20})  # 80% of it holds two jobs of 500 MB
    assert Machines().share(1, 100) == (2, 1)
    assert Machines(4).share(1, 100) == (4, 1)
