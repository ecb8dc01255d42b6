"""A signal ends a stage, wherever it arrives."""

import subprocess
import sys

import pytest

from support import heed_ctrl_c

PROGRAM = """
import signal, sys, threading, time
from asrboost.cli import main

class Callback:
    def __del__(self):  # Python cannot raise an exception from here, as it cannot from a callback of libsndfile's.
        signal.raise_signal(int(sys.argv[1]))
        time.sleep(20)

def start_slowly(thread, start=threading.Thread.start):  # As on busy cores.
    start(thread)
    time.sleep(0.2)

threading.Thread.start = start_slowly

def stage(_):
    try:
        Callback()
        time.sleep(20)
    except KeyboardInterrupt:
        return 130
    return 0

main.run = stage
main.main()
"""


@pytest.mark.parametrize("number", [2, 15])
def test_a_signal_that_arrives_in_a_callback_is_not_lost(number):
    done = subprocess.run([sys.executable, "-c", PROGRAM, str(number)], capture_output=True, preexec_fn=heed_ctrl_c)
    assert (done.returncode, done.stderr) == (128 + number, b"")
