"""Builds the kit once with each toolchain that is at hand."""

import pytest

import tools
from arm60 import Image


@pytest.fixture(scope="session")
def gnu_kit(tmp_path_factory: pytest.TempPathFactory) -> Image:
    return tools.build_with_gnu(tmp_path_factory.mktemp("gnu"))


@pytest.fixture(scope="session", params=["gnu", "devkit"] if tools.DEVKIT else ["gnu"])
def kit(request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory) -> Image:
    if request.param == "devkit":
        return tools.build_with_devkit(tmp_path_factory.mktemp("devkit"))
    image: Image = request.getfixturevalue("gnu_kit")
    return image
