"""Runs the module that the first argument names, as `python -m` would."""

import runpy
import sys

runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
