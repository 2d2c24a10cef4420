"""Jobs for the pool's tests, in a module that a worker can import."""

import os
import time


def until(condition, seconds=240, pause=0.02):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)


def pid(progress):
    return os.getpid()


def wait_for_file(path, progress, listens=True):
    progress("Waiting", 0.5)
    while not path.exists():
        time.sleep(0.02)
        if listens:
            progress("Waiting", 0.5)


def count_to(count, path, progress):
    yield from range(count - 1)
    wait_for_file(path, progress)
    yield count - 1


def fail_with(error, progress):
    raise error
