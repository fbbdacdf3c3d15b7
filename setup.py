"""Builds the wheel: the Python module, and the `retropack` command as a native binary."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools_rust import RustBin, RustExtension

# Builds start the command thousands of times. With nothing to load or relocate, it starts in
# about half the time.
STATIC = "-C target-feature=+crt-static -C relocation-model=static"


def can_link_statically() -> bool:
    """Whether this is Linux, with the static C library that some distributions leave out."""
    if sys.platform != "linux" or "CARGO_BUILD_TARGET" in os.environ:
        return False
    try:
        found = subprocess.check_output(["cc", "-print-file-name=libc.a"], text=True)
    except (OSError, subprocess.CalledProcessError):
        return False
    return os.path.isabs(found)


def command() -> RustBin:
    if not can_link_statically() or os.environ.get("SETUPTOOLS_RUST_CARGO_PROFILE") == "dev":
        return RustBin("retropack", cargo_manifest_args=["--locked"])
    flags = f"{os.environ.get('RUSTFLAGS', '')} {STATIC}"
    return RustBin(
        "retropack",
        # With a target named, the flags are kept from the compiler's own plug-ins.
        args=["--target", "host-tuple"],
        cargo_manifest_args=["--locked"],
        env={**os.environ, "RUSTFLAGS": flags},
    )


def wheel_options() -> dict[str, str]:
    """One wheel serves every Python but the free-threaded ones, which lack the stable ABI."""
    return {} if sysconfig.get_config_var("Py_GIL_DISABLED") else {"py_limited_api": "cp39"}


manifest = Path("Cargo.toml").read_text(encoding="utf-8")
setup(
    version=re.findall(r'^version = "(.*)"', manifest, re.MULTILINE)[0],
    rust_extensions=[
        RustExtension("retropack._native", "python/Cargo.toml", cargo_manifest_args=["--locked"]),
        command(),
    ],
    options={
        "bdist_wheel": wheel_options(),
        "build": {"build_base": "target/setuptools"},
    },
)
