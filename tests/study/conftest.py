import pytest

from shiftloom.study import local
from shiftloom.study.runner import Runners


@pytest.fixture(scope="package")
def warm_runners():
    runners = Runners()
    yield runners
    runners.close()


@pytest.fixture
def warm(warm_runners, monkeypatch):
    """Batches share one warm server, which saves each of them seconds of imports."""

    class Borrowed:
        run = staticmethod(warm_runners.run)

        def close(self):
            pass

    monkeypatch.setattr(local, "Runners", Borrowed)
