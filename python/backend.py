"""maturin's build backend, with the five commands added to the wheel as programs.

maturin builds either a module or programs. A command behind a Python entry point would start slowly,
and would run without the allocator that holds it to its memory limit.
"""

import json
import os
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path

import maturin
from maturin import (  # noqa: F401
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

SCRIPTS = Path("target/wheel-data/scripts")
SCRIPTS.mkdir(parents=True, exist_ok=True)
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def _build_commands(settings):
    flags = maturin.get_maturin_pep517_args(settings)
    given = dict(pairwise(flags))
    # With both packages selected the features are the module's, so the library is compiled once.
    build = ["cargo", "build", "--workspace", "--bins", "--message-format=json-render-diagnostics"]
    build += ["--profile", given.get("--profile", "release")]
    build += ["--target", given["--target"]] if "--target" in given else []
    messages = subprocess.run(build, check=True, stdout=subprocess.PIPE).stdout
    for line in messages.splitlines():
        if program := json.loads(line).get("executable"):
            shutil.copy(program, SCRIPTS)


def build_wheel(wheel_directory, config_settings=None, metadata_directory=None):
    _build_commands(config_settings)
    return maturin.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_editable(wheel_directory, config_settings=None, metadata_directory=None):
    _build_commands(config_settings)
    return maturin.build_editable(wheel_directory, config_settings, metadata_directory)
