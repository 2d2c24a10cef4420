"""Set up Foundry DSM in .venv and run it. Needs only Python 3.11 to 3.14.

python run.py               open the app
python run.py schedule ...  any other foundry-dsm command
python run.py test [...]    the tests, or with --fast the quick ones; other arguments go to pytest
python run.py lint          style, types and the order of the layers
"""

from __future__ import annotations  # so that an old Python gets as far as the message

import hashlib
import os
import platform
import re
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
LOCK = "requirements.lock"
OLDEST_PYTHON, NEWEST_PYTHON, NEWEST_ON_INTEL_MAC = (3, 11), (3, 14), (3, 13)
TYPED = ("dsm_core", "app.py", "pages", "benchmarks", "run.py")


def main(arguments: list[str]) -> int:
    command, *rest = arguments or ["app"]
    install(dev=command in ("test", "lint"))
    if command == "test":
        return call([PYTHON, "-m", "pytest", "-n", "2", *rest], cwd=ROOT)
    if command == "lint":
        return lint()
    # The caller's folder stays current, so that relative file names mean what they say.
    product = [PYTHON, "-m", "dsm_core", command, *rest]
    if os.name != "nt":
        os.execv(PYTHON, product)  # whoever stops this process stops the app
    return call(product)


def install(dev: bool) -> None:
    """Make the environment and fill it, unless that was done for the same requirements."""
    if not is_usable():
        if what_is_needed():
            sys.exit(what_is_needed())
        create_environment()
    stamp = VENV / ("installed-dev" if dev else "installed")
    wanted = fingerprint()
    if stamp.is_file() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Installing libraries into .venv; the first time takes a few minutes.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Building the solvers from source would take compilers and an hour, and then mostly fail.
    pip += ["--only-binary", ":all:", "--constraint", LOCK, "--editable", ".[dev]" if dev else "."]
    # Standard output is kept for the command's own answer, which may be JSON.
    done = subprocess.run(pip, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    if done.returncode:
        sys.exit(f"{done.stdout}\n{why_pip_failed(done.stdout)}")
    for path in (stamp, VENV / "installed"):
        path.write_text(wanted, encoding="ascii")


def what_is_needed() -> str:
    """Empty if the locked libraries have wheels for this Python, as far as it tells that by itself."""
    build, version = sysconfig.get_platform(), sys.version_info[:2]
    intel_mac = build.startswith("macosx") and platform.machine() == "x86_64"
    newest = NEWEST_ON_INTEL_MAC if intel_mac else NEWEST_PYTHON
    if build == "win-arm64":
        wanted, found = "the x64 build of Python, which Windows on ARM runs too,", "the ARM64 one"
    elif sys.maxsize < 2**32:
        wanted, found = "a 64-bit Python", "a 32-bit one"
    elif platform.python_implementation() != "CPython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        wanted, found = "the standard Python", "PyPy or a free-threaded build"
    elif not OLDEST_PYTHON <= version <= newest:
        wanted, found = "Python", f"{version[0]}.{version[1]}"
    else:
        return ""
    return (
        f"Foundry DSM needs {wanted} in a version from 3.{OLDEST_PYTHON[1]} to 3.{newest[1]}, not {found}. "
        f"Install it from python.org, and run this with it: "
        f"{'py -' if build.startswith('win') else 'python'}3.{newest[1]} run.py"
    )


def why_pip_failed(output: str) -> str:
    if re.search("Retrying|ConnectionError|SSLError|ProxyError|timed out", output):
        return "The libraries could not be fetched. Check the network or the proxy, and run this again."
    if re.search("No matching distribution|ResolutionImpossible", output):
        return (
            "A library named above has no wheel for this system, or your package index lacks its version. "
            "docs/install.md lists the systems that work."
        )
    return "The installation failed; see pip's message above, and run this again."


def is_usable() -> bool:
    """False too for an environment that is half made, or whose Python has been removed or does not suit."""
    probe = "import pip, runpy; raise SystemExit(runpy.run_path('run.py')['what_is_needed']() or 0)"
    try:
        return subprocess.run([PYTHON, "-c", probe], cwd=ROOT, capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment() -> None:
    try:
        venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install the package python3-venv.")


def fingerprint() -> str:
    """Changes with the requirements, and when the folder moves, as the installation points into it."""
    content = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", LOCK, "pyproject.toml"))
    return hashlib.sha256(os.fsencode(ROOT) + content).hexdigest()


def lint() -> int:
    checks = [
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "."],
        [PYTHON, "-m", "mypy", *TYPED],
        [str(SCRIPTS / "lint-imports")],
    ]
    failures = [check for check in checks if call(check, cwd=ROOT)]
    return 1 if failures else 0


def call(command: list[str], cwd: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=cwd) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the child got Ctrl+C as well; let it finish tidily
            process.wait()
            sys.exit(128 + signal.SIGINT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
