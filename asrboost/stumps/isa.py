"""Choose the vector instructions that the cores run with."""

import os

from asrboost.base.errors import InputError
from asrboost.stumps import _core


def available_isas() -> list[str]:
    """List the instruction sets of this CPU, the fastest first."""
    return [isa for isa in ("avx512", "avx2", "portable") if _core.supports(isa)]


def choose_isa() -> str:
    """Return the fastest, unless the environment variable ASRBOOST_ISA names another."""
    available = available_isas()
    isa = os.environ.get("ASRBOOST_ISA") or available[0]
    if isa not in available:
        raise InputError(f"ASRBOOST_ISA is '{isa}', but this CPU offers {', '.join(available)}. Unset it.")
    return isa
