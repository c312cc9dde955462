"""Lets the programs under test hear Ctrl-C, however the tests were started."""

import signal


def pytest_configure():
    # A shell's background job ignores it, and so would every program that a test starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
