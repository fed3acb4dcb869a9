from contextlib import ExitStack

import pytest


@pytest.fixture
def afterwards():
    """Call it with whatever must be called when the test is over."""
    with ExitStack() as stack:
        yield stack.callback
