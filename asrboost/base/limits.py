"""The memory and the processors that this process may use, which a container or a scheduler holds below the host's."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

CGROUP_FILE = Path("/proc/self/cgroup")
CGROUP_ROOT = Path("/sys/fs/cgroup")


def memory_limit() -> tuple[int, str]:
    """Return the lowest limit in bytes, and what sets it."""
    limits = [(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), "this machine")]
    for text in _cgroup_values("memory", "memory.limit_in_bytes", "memory.max"):
        if text.isdigit():
            limits.append((int(text), "the cgroup"))
    per_cpu = _slurm_number("SLURM_MEM_PER_CPU") * (_slurm_number("SLURM_CPUS_ON_NODE") or 1)
    if megabytes := _slurm_number("SLURM_MEM_PER_NODE") or per_cpu:
        limits.append((megabytes << 20, "Slurm"))
    return min(limits)


def usable_cpus() -> int:
    """Count the CPUs that this process may keep busy."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    counts.append(_slurm_number("SLURM_CPUS_PER_TASK") or counts[0])
    quotas = _cgroup_values("cpu", "cpu.cfs_quota_us cpu.cfs_period_us", "cpu.max")
    for quota, _, period in (text.partition(" ") for text in quotas):
        if quota.isdigit() and period.isdigit() and int(period):
            counts.append(max(math.ceil(int(quota) / int(period)), 1))
    return min(counts)


def _slurm_number(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isascii() and text.isdigit() else 0


def _cgroup_values(controller: str, version_1_files: str, version_2_files: str) -> Iterator[str]:
    """Yield what some files hold, in our group and in each above it, since all of their limits apply."""
    try:
        lines = CGROUP_FILE.read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if controllers and controller not in controllers.split(","):
            continue
        names = (version_1_files if controllers else version_2_files).split()
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError):
                yield " ".join((CGROUP_ROOT / controllers / folder / name).read_text().strip() for name in names)
