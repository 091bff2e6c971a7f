import gc

import pytest


@pytest.fixture(autouse=True)
def no_finalisers():
    """A time limit's signal must not land in the finaliser of something that an earlier test left."""
    gc.disable()
    yield
    gc.enable()
