"""Print the oldest release of each dependency that pyproject.toml allows, as pip's requirements."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["cluster"] + extras["server"]:
    if ";" in requirement:  # It only lowers a cap, for one platform.
        continue
    if ">=" not in requirement:
        sys.exit(f"pyproject.toml: {requirement} declares no floor")
    print(requirement.replace(">=", "=="))
