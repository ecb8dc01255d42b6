"""Say how to install the neural libraries, where they are missing. This module itself needs none of them."""

from importlib.util import find_spec

from asrboost.base.errors import InputError

_RUNS_SAVED = ("torch", "transformers")
RUNS_QUANTISED = ("onnxruntime", "safetensors", "tokenizers")
MAKES_QUANTISED = ("onnx", *RUNS_QUANTISED)


def has_modules(modules: tuple[str, ...]) -> bool:
    """Tell whether these libraries are installed."""
    return all(map(find_spec, modules))


def check_extra(modules: tuple[str, ...] | None = None) -> None:
    """Refuse to go on without these libraries, or by default without PyTorch and Transformers."""
    for module in modules or _RUNS_SAVED:
        if find_spec(module) is None:
            remedy = "Run 'make neural' in the checkout, or pip install '.[neural]'."
            if module.startswith("onnx"):
                remedy += " That needs Python 3.14 or earlier for a model in 8 bits."
            raise InputError(f"a pretrained model needs {module}, which is not installed. {remedy}")
