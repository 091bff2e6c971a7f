"""How much processor time a container may use. Linux tells that in its control groups, and not in the affinity."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def quota(root: Path = Path("/")) -> int | None:
    """In cores, rounded up: the tightest limit on this process's groups and those above them. None without one."""
    limits = []
    for group in _groups(root):
        for names in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:  # versions 2 and 1
            with suppress(OSError, ValueError):  # no limit is written `max`, or -1
                allowed, period = map(int, " ".join((group / name).read_text() for name in names).split())
                if allowed > 0:
                    limits.append(math.ceil(allowed / period))
    return min(limits, default=None)


def _groups(root: Path) -> Iterator[Path]:
    """The folders that they may be in. A container often has its own group at the top, under no name."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = PurePosixPath(path.lstrip("/"))
                for mount in {controllers, controllers and "cpu"}:
                    yield from (root / "sys/fs/cgroup" / mount / group for group in (own, *own.parents))
