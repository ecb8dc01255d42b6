"""Where a pretrained model runs: on the CPU, or on a GPU that no other job is using."""

import fcntl
import logging
import os
import tempfile
import time
from functools import cache

import torch

from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.base.policy import policy

_POLL_SECONDS = 1.0
_CACHED_KERNELS = 16
"""oneDNN keeps a kernel for each length of audio. Its own limit of 1,024 fragments gigabytes of the heap."""
log = logging.getLogger(__name__)


def choose_device(device: str) -> str:
    """Return PyTorch's name for a device. ``device`` is 'cpu', 'cuda', or 'auto' for a GPU where there is one."""
    if device == "cpu" or (device == "auto" and not torch.cuda.is_available()):
        for variable in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
            os.environ.setdefault(variable, str(_CACHED_KERNELS))
        return "cpu"
    if not torch.cuda.is_available():
        raise InputError("PyTorch finds no GPU here. Install its CUDA build, or pass --device cpu.")
    return f"cuda:{_own_gpu()}" if policy.is_job else "cuda"


def has_bfloat16(device: str) -> bool:
    """Tell whether the device is a CPU that multiplies 16-bit floats itself. Any other is slower with them."""
    capabilities: dict[str, object] = getattr(torch.cpu, "get_capabilities", dict)()
    return device == "cpu" and bool(capabilities.get("avx512_bf16") or capabilities.get("amx_bf16"))


def use_threads(count: int | None) -> None:
    """Let PyTorch use so many threads, or all usable CPUs. Otherwise a stage has one, and jobs share out the CPUs."""
    torch.set_num_threads(count or usable_cpus())


def claim_gpu() -> tuple[int, int] | None:
    """Lock a GPU that none of this user's jobs holds. Return its index and the lock's descriptor, if there is one."""
    for index in range(torch.cuda.device_count()):
        # A scheduler numbers each job's GPUs from 0, so only the UUID tells them apart.
        name = f"asrboost-{os.getuid()}-gpu-{torch.cuda.get_device_properties(index).uuid}.lock"
        descriptor = os.open(os.path.join(tempfile.gettempdir(), name), os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o600)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
        else:
            return index, descriptor
    return None


@cache
def _own_gpu() -> int:
    """Wait for a GPU, which this process then holds until it ends."""
    claim = claim_gpu()
    if not claim:
        log.info("waiting for a GPU that no other job is using")
    while not claim:
        time.sleep(_POLL_SECONDS)
        claim = claim_gpu()
    return claim[0]
