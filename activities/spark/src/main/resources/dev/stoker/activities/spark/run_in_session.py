"""Runs a step's Python on the Spark application of the JVM that started it.

Arguments: the job group, how many pyFiles there are, those files, "main" or "module", which one, and its own arguments.
"""

from __future__ import annotations

import fcntl
import hashlib
import os
import runpy
import shutil
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pyspark import SparkConf, SparkContext, SparkFiles
from pyspark.java_gateway import launch_gateway
from pyspark.sql import SparkSession


def attach() -> Any:
    gateway = launch_gateway()
    jvm = gateway.jvm
    session = jvm.org.apache.spark.sql.SparkSession.active()
    java_context = jvm.org.apache.spark.api.java.JavaSparkContext(session.sparkContext())
    context = SparkContext(gateway=gateway, jsc=java_context, conf=SparkConf(_jvm=jvm, _jconf=java_context.getConf()))
    SparkSession(context, session)
    return context


def lend(context: Any) -> None:
    """A job that makes and stops a context of its own gets the shared one, and leaves it running."""

    def nothing(*args: object, **options: object) -> None:
        pass

    SparkContext.__new__ = staticmethod(lambda *args, **options: context)
    SparkContext.__init__ = SparkContext.stop = SparkSession.stop = nothing


def digest(file: Path) -> str:
    found = hashlib.sha256()
    with open(file, "rb") as content:
        for piece in iter(lambda: content.read(1 << 20), b""):
            found.update(piece)
    return found.hexdigest()[:32]


def add_library(context: Any, file: Path) -> str:
    """Executors know a file by its name alone, so another of that name goes as an archive named by its content."""
    root = Path(SparkFiles.getRootDirectory())
    shared = Path(os.environ["STOKER_SESSION_FILES"], "libraries")
    shared.mkdir(exist_ok=True)
    content = digest(file)
    with open(shared.with_name("lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        name = file.name
        if (root / name).exists() and digest(root / name) != content:
            name = f"{content}-{name}.zip"
        if not (root / name).exists():
            if name != file.name and file.suffix == ".py":
                with zipfile.ZipFile(shared / name, "w") as archive:
                    archive.writestr(file.name, file.read_bytes())
            else:
                shutil.copyfile(file, shared / name)
            context.addPyFile(str(shared / name))
        elif name[-4:].lower() in context.PACKAGE_EXTENSIONS:
            context._python_includes.append(name)
            sys.path.insert(1, str(root / name))
    return name


def add_libraries(context: Any, files: Sequence[str]) -> None:
    """A Python worker keeps what it has imported, and Spark reuses one only for tasks with the same variables."""
    if files:
        variables = context.environment
        variables["STOKER_LIBRARIES"] = "/".join(add_library(context, Path(file)) for file in files)
        # Executors have this folder too, with sitecustomize.py in it.
        folders = [os.path.dirname(__file__), variables.get("PYTHONPATH")]
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, folders))


def main() -> None:
    group, count, *rest = sys.argv[1:]
    kind, *sys.argv = rest[int(count) :]
    context = attach()
    lend(context)
    context.setJobGroup(group, os.environ["STOKER_STEP"], interruptOnCancel=True)
    context.setLocalProperty("spark.scheduler.pool", group)
    add_libraries(context, rest[: int(count)])
    if kind == "module":
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        sys.path.insert(0, os.path.dirname(sys.argv[0]))
        runpy.run_path(sys.argv[0], run_name="__main__")


main()
