from support import ROOT
from tools.shipped.frontend_tables import tables


def test_the_core_has_the_tables_that_the_tool_writes():
    assert (ROOT / "native/frontend/frontend_tables.c").read_text() == tables()
