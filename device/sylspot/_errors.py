import re
import sys
from contextlib import suppress


class SylspotError(Exception):
    """Bad input or a missing resource. The message names the cause and the cure."""


class SylspotWarning(UserWarning):
    """The work goes on, but the result may not be what was wanted."""


class MissingExtra(SylspotError):
    """An optional package is not installed."""

    def __init__(self, job: str, extra: str) -> None:
        super().__init__(job, extra)  # so that it can be pickled

    def __str__(self) -> str:
        job, extra = self.args
        cure = f'pip install ".[{extra}]"'
        if packages := " ".join(f'"{package}"' for package in _packages_of(extra)):
            cure = f"{sys.executable} -m pip install {packages} (or in a clone: {cure})"
        return f"{job} needs the {extra} extra. Run: {cure}"


def _packages_of(extra: str) -> list[str]:
    """By their own names, which serve however sylspot was installed."""
    from importlib import metadata

    packages: list[str] = []
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("sylspot") or ():
            package, _, condition = requirement.partition(";")
            if f'extra == "{extra}"' in condition:
                own = re.fullmatch(r"sylspot\[([\w,]+)\]", package.strip())
                if own:
                    packages += [each for name in own[1].split(",") for each in _packages_of(name)]
                else:
                    packages.append(package.strip())
    return packages
