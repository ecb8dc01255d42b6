"""Speak katakana with eSpeak NG, which the extra ``demo`` installs as a library."""

import atexit
import ctypes
import os
import shutil
import tempfile
from functools import cache
from typing import Any

import numpy as np
from scipy.signal import resample_poly

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError

RATE = 16000
# From the library's speak_lib.h.
_SYNCHRONOUS = 2
_DONT_EXIT = 0x8000
_WORDS_A_MINUTE = 1
_PITCH = 3
_CHARACTER = 1
_UTF8 = 1
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p)


def speak(kana: str, variant: str, speed: int, pitch: int) -> Floats:
    """Return samples from -1 to 1. ``variant`` is a voice such as m3 or f2, and ``pitch`` is from 0 to 100."""
    library, rate = _library()
    chunks = []

    def collect(samples: Any, count: int, _: Any) -> int:
        if count:
            chunks.append(np.ctypeslib.as_array(samples, (count,)).copy())
        return 0

    callback = _Callback(collect)
    text = kana.encode()
    library.espeak_SetSynthCallback(callback)
    failed = library.espeak_SetVoiceByName(f"ja+{variant}".encode())
    library.espeak_SetParameter(_WORDS_A_MINUTE, speed, 0)
    library.espeak_SetParameter(_PITCH, pitch, 0)
    if (
        failed
        or library.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, _CHARACTER, 0, _UTF8, None, None)
        or not chunks
    ):
        raise InputError("eSpeak NG cannot speak Japanese. Install the package espeakng-loader again.")
    return resample_poly(np.trim_zeros(np.concatenate(chunks)) / 32768, RATE, rate)


@cache
def _library() -> tuple[ctypes.CDLL, int]:
    try:
        import espeakng_loader
    except ImportError:
        raise InputError(
            "the stand-in needs a speech synthesiser. Install asrboost with its extra 'demo', or run "
            "'pip install espeakng-loader'."
        ) from None
    library = ctypes.CDLL(espeakng_loader.get_library_path())
    # The library has room for a path of only 160 bytes, so it gets a short link to its data.
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    os.symlink(espeakng_loader.get_data_path(), os.path.join(folder, "espeak-ng-data"))
    rate = library.espeak_Initialize(_SYNCHRONOUS, 0, os.fsencode(folder), _DONT_EXIT)
    if rate <= 0:
        raise InputError("eSpeak NG cannot read its data. Install the package espeakng-loader again.")
    library.espeak_ng_SetRandSeed(ctypes.c_long(1))  # Otherwise its breath noise follows the clock.
    return library, rate
