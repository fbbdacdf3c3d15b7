"""What the wheel installs."""

import doctest
import importlib.metadata
import shutil
import subprocess
import sysconfig
from pathlib import Path

import retropack


def test_the_command_is_the_native_binary() -> None:
    command = shutil.which("retropack", path=sysconfig.get_path("scripts"))
    assert Path(command).read_bytes()[:2] != b"#!"
    version = subprocess.check_output([command, "--version"], text=True)
    assert version.split() == ["retropack", retropack.__version__]
    assert importlib.metadata.version("retropack") == retropack.__version__
    subprocess.run([command, "check", "-q"], check=True)


def test_everything_public_is_documented_and_typed() -> None:
    for name in retropack.__all__:
        item = getattr(retropack, name)
        assert not callable(item) or len(item.__doc__) > 20, name
    assert (Path(retropack.__file__).parent / "py.typed").exists()
    assert doctest.testmod(retropack) == (0, 3)
