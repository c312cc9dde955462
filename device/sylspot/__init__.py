"""Hears typed keywords in live speech and in recordings. Only the names below are public."""

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._search import Hit
from sylspot._spotter import Spotter

__all__ = ["Hit", "Spotter", "SylspotError", "SylspotWarning"]
__version__ = "0.1.0"
