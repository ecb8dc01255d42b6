"""Sessions of ONNX Runtime."""

from collections.abc import Mapping
from typing import Any

import onnxruntime

from asrboost.base.arrays import Array
from asrboost.base.errors import InputError

_ONLY_ERRORS = 3


def open_session(
    model: str | bytes, name: str, constants: Mapping[str, Array] | None = None, keeps_memory: bool = False
) -> Any:
    """Open a graph, or its file, on one thread of the CPU. ``constants`` are those that the graph leaves outside.

    ``keeps_memory`` saves time where a graph runs often on small inputs. On audio, it would grow with each length.
    """
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False
    options.enable_cpu_mem_arena = keeps_memory
    options.log_severity_level = _ONLY_ERRORS
    values = [onnxruntime.OrtValue.ortvalue_from_numpy(array) for array in (constants or {}).values()]
    if constants:
        options.add_external_initializers(list(constants), values)
    try:
        return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    except Exception as error:  # The library has a type for each of its own codes.
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(f"ONNX Runtime cannot open {name}: {cause}. Copy it again, or upgrade onnxruntime.") from None
