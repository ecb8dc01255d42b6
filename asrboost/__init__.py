"""Lower a speech recogniser's word error rate by rescoring its output.

The names in ``__all__`` are the public API. Every other module is internal: use the stages.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from asrboost.base.errors import InputError

if TYPE_CHECKING:
    from asrboost.rescorer.api import Rescorer
    from asrboost.stumps.boost import train_boost
    from asrboost.stumps.model import BoostModel
    from asrboost.transcribe.transcriber import Transcriber

__version__ = "0.1.0"
__all__ = ["BoostModel", "InputError", "Rescorer", "Transcriber", "__version__", "train_boost"]
_HOMES = {
    "BoostModel": "asrboost.stumps.model",
    "Rescorer": "asrboost.rescorer.api",
    "Transcriber": "asrboost.transcribe.transcriber",
    "train_boost": "asrboost.stumps.boost",
}


def __getattr__(name: str) -> Any:
    # NumPy loads on first use, so that a stage's --help does not wait for it.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'asrboost' has no attribute {name!r}")
