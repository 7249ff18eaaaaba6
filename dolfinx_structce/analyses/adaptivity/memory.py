"""How much memory a refined model may take."""

import math
import resource
from contextlib import suppress
from pathlib import Path

from mpi4py import MPI

_USABLE = 0.7  # of what is free, since a model's need is only estimated
_GROUPS = (
    ("memory.max", "memory.stat", "anon"),
    ("memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss"),
)


def spare_bytes(comm: MPI.Comm) -> float:
    """What all ranks together can still use, with equal shares. Infinite if unknown. Collective."""
    node = comm.Split_type(MPI.COMM_TYPE_SHARED)
    neighbours = node.size
    node.Free()
    mine = min(_free_on_node() / neighbours, _free_in_process())
    return _USABLE * comm.size * float(comm.allreduce(mine, MPI.MIN))


def _free_on_node() -> float:
    """On Linux, within the limit of a container or a batch job."""
    free = [math.inf]
    with suppress(OSError, ValueError, KeyError):
        free.append(1024 * _table(Path("/proc/meminfo"))["MemAvailable:"])
    for folder in _control_groups():
        for limit, statistics, used in _GROUPS:
            with suppress(OSError, ValueError, KeyError):
                free.append(int((folder / limit).read_text()) - _table(folder / statistics)[used])
    return min(free)


def _control_groups() -> list[Path]:
    root, own = Path("/sys/fs/cgroup"), Path()
    with suppress(OSError, IndexError):
        own = Path(Path("/proc/self/cgroup").read_text().split("0::/")[1].strip())
    return [root / folder for folder in (own, *own.parents)]


def _free_in_process() -> float:
    """Under `ulimit -v`."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    with suppress(OSError, ValueError, KeyError):
        if limit != resource.RLIM_INFINITY:
            return limit - 1024 * _table(Path("/proc/self/status"))["VmSize:"]
    return math.inf


def _table(path: Path) -> dict[str, int]:
    rows = (line.split() for line in path.read_text().splitlines())
    return {row[0]: int(row[1]) for row in rows if len(row) > 1 and row[1].isdecimal()}
