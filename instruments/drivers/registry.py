"""From the `driver` of a bench file to a class: one of ours, an installed package's, or a file's."""

import hashlib
import pkgutil
import sys
import traceback
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

from ...schemas.base import suggest
from ...schemas.bench import Instrument
from ...schemas.connection import Role, as_keyword
from ...schemas.errors import InputError
from .analyser import Analyser
from .base import Driver
from .oscilloscope import OscilloscopeDriver
from .roles import Generator, SourceDriver, SwitchDriver

ENTRY_POINTS = "scaleline.drivers"

_BASES: dict[Role, type[Driver]] = {
    "generator": Generator,
    "oscilloscope": OscilloscopeDriver,
    "network_analyser": Analyser,
    "impedance_analyser": Analyser,
    "switch": SwitchDriver,
}
_SEE_DOCS = "see 'Your own driver' in docs/drivers.md"


@cache
def drivers() -> dict[str, type[Driver]]:
    """Our own: every module here that has a `DRIVER`, by its name with hyphens."""
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {name.replace("_", "-"): import_module(f".{name}", __package__) for name in names}
    return {name: module.DRIVER for name, module in modules.items() if hasattr(module, "DRIVER")}


def driver_for(role: Role, instrument: Instrument) -> type[Driver]:
    """Raises `InputError`. A laboratory's code is run only if this instrument names it."""
    field, name = f"{role}.driver", instrument.driver
    suitable = {known: driver for known, driver in drivers().items() if driver.role == role}
    if name in suitable:
        return suitable[name]
    if instrument.has_driver_file:
        path = _driver_file(field, instrument)
        return _checked(role, name, lambda: getattr(_run_file(path), "DRIVER", None))
    installed = {as_keyword(entry.name): entry for entry in entry_points(group=ENTRY_POINTS)}
    if name in installed and name not in drivers():
        return _checked(role, name, installed[name].load)
    raise InputError(
        field, f"'{name}' is no {role.replace('_', ' ')} driver", suggest(name, [*suitable, *installed])
    )


def drivers_of(identity: str) -> list[str]:
    """The names of our drivers for the instrument that answers *IDN? so."""
    return [name for name, driver in drivers().items() if name != "manual" and driver.band_of(identity)]


def describe_fault(error: BaseException) -> str:
    """An exception in a laboratory's code, with the last line of that code that it passed through."""
    if isinstance(error, SyntaxError):
        return f"{error.msg} in line {error.lineno}"
    library = (str(Path(__file__).parent.parent), sys.prefix, sys.base_prefix, "<")
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(library)] or frames
    return f"{type(error).__name__}: {error} ({Path(own[-1].filename).name}, line {own[-1].lineno})"


def _driver_file(field: str, instrument: Instrument) -> Path:
    if not (path := instrument.driver_path):
        raise InputError(
            field,
            f"'{instrument.driver}' is a driver file, which is run only from the bench file and by no server",
            "give the bench file to 'scaleline worker', 'validate' or 'bench' on the bench's own PC",
        )
    if not path.is_file():
        raise InputError(field, f"there is no file {path}", "give its path from the bench file's folder")
    return path


@cache
def _run_file(path: Path) -> object:
    name = f"scaleline_driver_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = spec_from_file_location(name, path)
    if not spec or not spec.loader:
        raise ImportError("its name must end in .py, in small letters")
    sys.modules[name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _checked(role: Role, name: str, load: Callable[[], object]) -> type[Driver]:
    field, base = f"{role}.driver", _BASES[role]
    try:
        driver = load()
    except (Exception, SystemExit) as error:
        raise InputError(field, f"'{name}' cannot be loaded: {describe_fault(error)}", "correct it") from None
    if not (isinstance(driver, type) and issubclass(driver, base) and getattr(driver, "role", role) == role):
        raise InputError(
            field,
            f"'{name}' gives no {role.replace('_', ' ')} driver",
            f"it must offer as DRIVER a class derived from {base.__name__}; {_SEE_DOCS}",
        )
    needed = ("role", "models", *(["highest_drive"] if issubclass(driver, SourceDriver) else []))
    missing = [attribute for attribute in needed if not hasattr(driver, attribute)]
    missing += sorted(getattr(driver, "__abstractmethods__", ()))
    if missing:
        raise InputError(field, f"{driver.__name__} lacks {', '.join(missing)}", _SEE_DOCS)
    return driver
