import gc
import os
import signal
import sys
from importlib import import_module

# Set before numpy loads: the matrices are small, and test processes share the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from support.commands import run_command
from support.once import once

gc.disable()  # Until the tests are collected: importing makes next to no garbage.

# Under nohup the services that tests start would inherit an ignored hang-up, but not a handled one.
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Many tests design the same few models, and draw them in their reports.
# A run that has not imported the first module has no use for the second, and does not wait for it.
COMPUTED_ONCE = [
    ("services.designs", "services.designs", ["design_for"]),
    ("services.presentation.reports", "services.presentation.reports.setting", ["line", "model"]),
]
WORKERS = "tests/workers/"
LONGEST_FIRST = (
    *(WORKERS, "test_browser.py", "test_schema.py"),
    *("tests/services/", "tests/cli/", "tests/instruments/", "tests/manual/"),
)


def pytest_collection_modifyitems(items):
    """The long files go first, so that none is left to run alone at the end."""
    items.sort(key=lambda item: [part not in item.nodeid for part in LONGEST_FIRST])


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """The workers' tests often wait, so one process takes them all while the others keep the cores busy."""
    from xdist.scheduler import LoadFileScheduling

    class WorkersTogether(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return WORKERS if nodeid.startswith(WORKERS) else super()._split_scope(nodeid)

    return WorkersTogether(config, log) if config.getvalue("dist") == "loadfile" else None


def pytest_collection_finish():
    """What has been imported stays, so the collector need not search it again and again."""
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()


@pytest.fixture(scope="session", autouse=True)
def computed_once(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "computed-once"
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        for wanted_by, name, functions in COMPUTED_ONCE:
            for function in functions if f"scaleline.{wanted_by}" in sys.modules else ():
                module = import_module(f"scaleline.{name}")
                patch.setattr(module, function, once(getattr(module, function), folder))
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps every test out of the user's own store and settings."""
    for name in [name for name in os.environ if name.startswith("SCALELINE_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("SCALELINE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def scaleline(capsys):
    """Runs the command line in this process."""
    return lambda *arguments: run_command(capsys, *arguments)
