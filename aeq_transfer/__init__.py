"""Where to build Park-and-Ride and Bike-and-Ride, and how big.

The names in `__all__` are the whole public interface. The modules inside the package are private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aeq_transfer.errors import ConvergenceError, InfeasibleError, InputError, SaveError, TransferError, TransferWarning
from aeq_transfer.native import gc_paused, load_gdal
from aeq_transfer.tools import install_qgis_plugin, reproduce_paper
from aeq_transfer.version import __version__

if TYPE_CHECKING:
    from aeq_transfer.result import Result
    from aeq_transfer.study import Study

__all__ = [
    "ConvergenceError",
    "InfeasibleError",
    "InputError",
    "Result",
    "SaveError",
    "Study",
    "TransferError",
    "TransferWarning",
    "__version__",
    "install_qgis_plugin",
    "reproduce_paper",
]


def __getattr__(name: str) -> Any:
    """The engine takes a second to import, which `aeq-transfer --help` should not pay."""
    if name in ("Result", "Study"):
        with gc_paused():
            load_gdal()
            globals()[name] = getattr(import_module(f"aeq_transfer.{name.lower()}"), name)
        return globals()[name]
    raise AttributeError(f"module 'aeq_transfer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
