"""Say how to install the neural libraries, where they are missing. This module itself needs none of them."""

from importlib.util import find_spec

from asrboost.base.errors import InputError


def check_extra() -> None:
    """Refuse to go on without PyTorch and Transformers."""
    for module in ("torch", "transformers"):
        if find_spec(module) is None:
            raise InputError(
                f"a pretrained model needs {module}, which is not installed. Run 'make neural' in the checkout, or "
                "pip install '.[neural]'."
            )
