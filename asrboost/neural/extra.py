"""Say how to install the neural libraries, where they are missing. This module itself needs none of them."""

from importlib.util import find_spec

from asrboost.base.errors import InputError


def check_extra(quantised: bool = False) -> None:
    """Refuse to go on without PyTorch and Transformers, or without the libraries that a ``quantised`` model needs."""
    for module in ("onnx", "onnxruntime", "safetensors", "tokenizers") if quantised else ("torch", "transformers"):
        if find_spec(module) is None:
            raise InputError(
                f"a pretrained model needs {module}, which is not installed. Run 'make neural' in the checkout, or "
                "pip install '.[neural]'."
            )
