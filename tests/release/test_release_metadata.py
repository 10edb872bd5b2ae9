"""What the package tells an installer: its licences, and the releases of numba that it takes."""

import tomllib

import numba
import pytest
from packaging.requirements import Requirement
from reading import EXAMPLES

ROOT = EXAMPLES.parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
TITLES = {
    "MIT": "MIT License",
    "CC-BY-SA-4.0": "Attribution-ShareAlike 4.0 International",
    "Apache-2.0": "Apache License Version 2.0",
}


def test_each_licence_is_declared_and_its_text_is_shipped():
    assert set(PROJECT["license"].split(" AND ")) == set(TITLES)
    files = [file for pattern in PROJECT["license-files"] for file in ROOT.glob(pattern)]
    texts = [" ".join(file.read_text(encoding="utf-8").split()) for file in files]
    for title in TITLES.values():
        assert any(text.startswith(title) for text in texts), title


def takes_numba(version, system, machine):
    platform = {"sys_platform": system, "platform_machine": machine}
    return all(
        version in each.specifier
        for each in map(Requirement, PROJECT["dependencies"])
        if each.name == "numba" and (not each.marker or each.marker.evaluate(platform))
    )


def test_the_numba_under_test_is_taken_and_an_untested_one_is_not():
    assert takes_numba(numba.__version__, "linux", "x86_64")
    assert not takes_numba("0.99", "linux", "x86_64")


@pytest.mark.parametrize(("machine", "has_later_wheels"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_a_numba_that_has_wheels(machine, has_later_wheels):
    assert takes_numba("0.62.1", "darwin", machine)
    assert takes_numba("0.63.0", "darwin", machine) == has_later_wheels
