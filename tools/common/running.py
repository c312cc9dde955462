"""How every tool ends when its input is wrong, or a program that it runs fails."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sylspot._errors import SylspotError


def run_tool(main: Callable[[], None]) -> None:
    name = Path(sys.argv[0]).stem
    try:
        main()
    except SylspotError as error:
        sys.exit(f"{name}: {error}")
    except FileNotFoundError as error:
        sys.exit(f"{name}: {error.filename} is missing. Check the path, or run tools.data.fetch.")


def output_of(*command: object, **options: Any) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return str(done.stdout)
