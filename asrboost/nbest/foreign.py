"""Another name for ``as_nbest`` of ``asrboost.nbest.formats``."""

from asrboost.nbest.formats.hypotheses import as_nbest

__all__ = ["as_nbest"]
