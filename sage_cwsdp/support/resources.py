"""The cores and memory that this process may use, inside a container, a batch job or a pool of workers too."""

import ctypes
import gc
import math
import mmap
import os
import re
import resource
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "SAGE_NUM_THREADS",
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NSLOTS",  # Grid Engine
    "NCPUS",  # PBS
    "PBS_NUM_PPN",  # Torque
    "LSB_DJOB_NUMPROC",  # LSF
)
# The modules that call a task in a pool of unknown size. Such pools have a worker for each core by default.
POOLS = {
    "concurrent.futures.process",
    "distributed.worker",
    "joblib.externals.loky.process_executor",
    "multiprocessing.pool",
    "sage.parallel.map_reduce",
}


CGROUP_ROOT = Path("/sys/fs/cgroup")
CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")

_share = math.inf  # the bytes that this process may hold, where others of one table run beside it


def _set_by_sage() -> set[str]:
    """Return the variables that hold what the command ``sage`` puts there when nobody asks."""
    if "SAGE_ENV_SOURCED" not in os.environ:
        return set()
    names = {"OPENBLAS_NUM_THREADS"}
    if os.environ.get("SAGE_NUM_THREADS_PARALLEL") != "1":  # the launcher copies a user's number into this one
        names.add("SAGE_NUM_THREADS")
    return {name for name in names if os.environ.get(name) == "1"}


def _set_by_dask() -> set[str]:
    """Return the variables that a local Dask cluster has written into this process, for its workers to inherit."""
    if "distributed.nanny" not in sys.modules:
        return set()
    import psutil

    written = sys.modules["dask"].config.get("distributed.nanny.pre-spawn-environ", {})
    # Dask keeps what is set, and appends the rest after a variable of its own. So the user's come before that one.
    names, at_start = list(os.environ), psutil.Process().environ()
    first = next((place for place, name in enumerate(names) if name in written and name not in THREAD_VARIABLES), None)
    appended = [] if first is None else names[first:]
    return {name for name in appended if name not in at_start and os.environ[name] == str(written.get(name))}


def requested_threads() -> list[int]:
    """
    Return the numbers of threads that the user or a batch system has put into ``THREAD_VARIABLES``.

    Sage's launcher and Dask both set such variables for their own ends. Those are nobody's wish, and are passed over.
    """
    unasked = _set_by_sage() | _set_by_dask()
    values = (os.environ.get(name, "").split(",")[0].strip() for name in THREAD_VARIABLES if name not in unasked)
    return [int(value) for value in values if value.isdecimal()]


def workers_side_by_side() -> float:
    """Return the number of workers in the pool that has called us: 1 outside any pool, infinity if it does not say."""
    workers = 1.0
    frames = sys._current_frames()
    for thread in set(frames) & {threading.get_ident(), threading.main_thread().ident}:
        for frame, _ in traceback.walk_stack(frames[thread]):
            module = frame.f_globals.get("__name__")
            if module in POOLS:
                return math.inf
            if module == "sage.parallel.use_fork" and frame.f_code.co_name == "_subprocess":  # @parallel
                workers *= max(1, int(frame.f_locals["self"].ncpus))
    return workers


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""


def _control_groups() -> Iterator[Path]:
    """Yield the folders of this process's control groups and of their ancestors, in versions 1 and 2."""
    for line in _read(CGROUP_MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        relative = Path(group.lstrip("/"))
        for folder in (relative, *relative.parents):
            yield CGROUP_ROOT / controllers / folder


def used_memory(pid: int | None = None) -> int:
    """Return the bytes that this or another process holds, without library files, which the system can page out."""
    import psutil

    held = psutil.Process(pid).memory_info()
    return int(held.rss - getattr(held, "shared", 0))


def resident_memory() -> int:
    """Return the bytes that this process holds, with library files."""
    import psutil

    return int(psutil.Process().memory_info().rss)


def release_memory() -> None:
    """Hand freed memory back to the system, where the C library can."""
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    if trim:
        trim(0)


def release_library_pages() -> None:
    """Unmap the resident pages of libraries that are as in their files; Linux maps them again on use."""
    import psutil

    if sys.platform != "linux":
        return
    advise = ctypes.CDLL(None).madvise
    advise.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    for mapping in psutil.Process().memory_maps(grouped=False):
        if ".so" in mapping.path and "w" not in mapping.perms and not (mapping.anonymous or mapping.swap):
            start, end = (int(address, 16) for address in mapping.addr.split("-"))
            advise(start, end - start, mmap.MADV_DONTNEED)


@contextmanager
def paused_collector() -> Iterator[None]:
    """Keep Python's garbage collector from running; each full pass walks over all of Sage."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def keep_to_share(size: float | None) -> None:
    """Count no more than ``size`` bytes in all as available to this process; ``None`` lifts that."""
    global _share
    _share = math.inf if size is None else size


def _page_cache(folder: Path) -> int:
    """Return the bytes of files that a control group and those below it hold, and can give back."""
    counts = dict(re.findall(r"^(\w+) (\d+)", _read(folder / "memory.stat"), re.MULTILINE))
    # In version 1 the plain names leave out the groups below, which the usage includes.
    return sum(int(counts.get(f"total_{name}", counts.get(name, 0))) for name in ("active_file", "inactive_file"))


def memory_pools() -> dict[str, float]:
    """
    Return the free bytes of each supply of memory that this process shares with its children.

    The supplies are the machine and each control group with a limit. Processes on one machine give them the same names.
    """
    import psutil

    pools = {"machine": float(psutil.virtual_memory().available)}
    for folder in _control_groups():
        for limit_file, usage_file in (
            ("memory.max", "memory.current"),
            ("memory.high", "memory.current"),  # beyond which the group is slowed to a crawl
            ("memory.limit_in_bytes", "memory.usage_in_bytes"),
        ):
            limit, usage = _read(folder / limit_file), _read(folder / usage_file)
            if limit.isdigit() and usage.isdigit():
                name = f"{limit_file} of group {folder.stat().st_ino}"  # paths differ between containers
                pools[name] = float(max(0, int(limit) - int(usage) + _page_cache(folder)))
    return pools


def available_memory() -> float:
    """Return the further bytes that this process can take."""
    import psutil

    room = [*memory_pools().values(), _share - used_memory()]
    held = psutil.Process().memory_info()
    for kind, used in ((resource.RLIMIT_AS, held.vms), (resource.RLIMIT_DATA, getattr(held, "data", held.rss))):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            room.append(limit - used)
    return float(max(0, min(room)))


def usable_cores() -> int:
    """Return the number of cores on which this process may run, or fewer if a control group has a quota."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for folder in _control_groups():
        quota = _read(folder / "cpu.max").split() or [
            _read(folder / "cpu.cfs_quota_us"),
            _read(folder / "cpu.cfs_period_us"),
        ]
        if all(part.isdigit() for part in quota):
            limits.append(math.ceil(int(quota[0]) / int(quota[1])))
    return min(limit for limit in limits if limit > 0)


def default_threads() -> int:
    """Return this process's part of the usable cores, or less if the user or a batch system asks for less."""
    allowed = min([usable_cores(), *(number for number in requested_threads() if number > 0)])
    return max(1, int(allowed / workers_side_by_side()))


def python_command(module: str, function: str) -> list[str]:
    """Return the command by which a new process, with the same path for imports, calls a function."""
    folders = [entry for entry in sys.path if isinstance(entry, str)]  # imports pass over any other entry
    script = f"import sys; sys.path[:] = {list(map(str, folders))!r}; from {module} import {function}; {function}()"
    return [sys.executable, "-c", script]


def parse_memory(amount: object) -> float:
    """
    Return a number of bytes, given as a number or as text with a unit.

    EXAMPLES::

        sage: from sage_cwsdp.support.resources import parse_memory
        sage: parse_memory("0.5 GB"), parse_memory("2MiB"), parse_memory(10^9)
        (500000000.0, 2097152.0, 1000000000.0)
    """
    match = re.fullmatch(r"([\d.]+(?:e\+?\d+)?) *([kmgt]?)(i?)b?", str(amount).strip().lower())
    try:
        size = float(match[1]) * (1024 if match[3] else 1000) ** " kmgt".index(match[2] or " ") if match else 0
    except ValueError:
        size = 0
    if size < 10**6:
        raise ValueError(
            f"memory_limit must be a number of bytes or text such as '4GB', and at least 1 MB, not {amount!r}"
        )
    return float(size)
