"""Has a session's Python worker import from its step's own archives first.

Spark puts them behind the worker's folder, where another step may have left a module of the same name.
"""

from __future__ import annotations

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder


class OwnLibraries:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None:
            return None
        own = os.environ.get("STOKER_LIBRARIES", "").split("/")
        found = PathFinder.find_spec(name, [entry for entry in sys.path if os.path.basename(entry) in own])
        # A namespace package has parts elsewhere too, which only the usual search finds.
        return found if found and found.origin else None


def run_the_images_own() -> None:
    """Python runs only the first module of this name."""
    sys.path.remove(os.path.dirname(__file__))
    found = PathFinder.find_spec(__name__)
    if found and found.loader:
        found.loader.exec_module(importlib.util.module_from_spec(found))


sys.meta_path.insert(sys.meta_path.index(PathFinder), OwnLibraries)
run_the_images_own()
