"""How every tool ends when its input is wrong."""

import sys
from collections.abc import Callable
from pathlib import Path

from sylspot._errors import SylspotError


def run_tool(main: Callable[[], None]) -> None:
    name = Path(sys.argv[0]).stem
    try:
        main()
    except SylspotError as error:
        sys.exit(f"{name}: {error}")
    except FileNotFoundError as error:
        sys.exit(f"{name}: {error.filename} is missing. Check the path, or run tools.data.fetch.")
