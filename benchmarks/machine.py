"""What a figure was measured on, and the peak memory of this process."""

import platform
import sys
from pathlib import Path

import joblib
import psutil


def machine(workers: int | None = None) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    cores, python = workers or joblib.cpu_count(), platform.python_version()
    return f"{cores} core{'s' if cores > 1 else ''} of {processor}, {platform.system()}, Python {python}"


def peak_mb() -> float:
    if sys.platform == "win32":
        return float(psutil.Process().memory_info().peak_wset) / 2**20
    if (status := Path("/proc/self/status")).exists():  # on Linux, getrusage counts the parent's peak too
        return int(status.read_text(encoding="utf-8").partition("VmHWM:")[2].split()[0]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
