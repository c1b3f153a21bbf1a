import pytest

from host_tools import Reader


@pytest.fixture(scope="session")
def reader():
    with Reader("none", keep_glyphs=True) as opened:
        yield opened
