"""Compiling a large kernel on another core, while this process compiles those that come first."""

import atexit
import contextlib
import os
import sys
from pathlib import Path
from typing import Any

_PROCESSES: dict[str, Any] = {}


def start(function: Any, name: str) -> None:
    """Have another process put an `entry` of this package in the cache, under this name."""
    import subprocess

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if name in _PROCESSES or cores == 1 or hasattr(sys, "frozen"):
        return
    code = f"import sys; sys.path = sys.argv[1:]; import {function.__module__} as module"
    path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    command = [sys.executable, "-c", f"{code}; module.{function.__name__}.loaded", *path]
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with contextlib.suppress(OSError):
        _PROCESSES[name] = process = subprocess.Popen(command, **quiet)
        atexit.register(process.wait)
        atexit.register(process.terminate)


def wait_for(name: str) -> None:
    """If the other process has failed, the cache still lacks the kernel, and this one compiles."""
    if name in _PROCESSES:
        _PROCESSES[name].wait()
