"""Set up Foundry DSM in .venv and run it. Needs only Python 3.11 or newer.

python run.py               open the app
python run.py schedule ...  any other foundry-dsm command
python run.py test [...]    the tests; further arguments go to pytest
python run.py lint          style, types and the order of the layers
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
OLDEST_PYTHON = (3, 11)
TYPED = ("dsm_core", "app.py", "pages", "benchmarks", "run.py")


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Foundry DSM needs Python 3.11 or newer, not {sys.version.split()[0]}; see python.org.")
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
    if not has_pip():
        create_environment()
    stamp = VENV / ("installed-dev" if dev else "installed")
    wanted = fingerprint()
    if stamp.is_file() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Installing libraries into .venv; the first time takes a few minutes.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # Standard output is kept for the command's own answer, which may be JSON.
    if subprocess.call([*pip, "--editable", ".[dev]" if dev else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's message above, check the network, and run this again.")
    for path in (stamp, VENV / "installed"):
        path.write_text(wanted, encoding="ascii")


def has_pip() -> bool:
    """False too for an environment that is half made, or whose Python has been removed."""
    try:
        return subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment() -> None:
    try:
        venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make {VENV}: {error}\nOn Debian or Ubuntu, install the package python3-venv.")


def fingerprint() -> str:
    """Changes with the requirements, and when the folder moves, as the installation points into it."""
    content = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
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
