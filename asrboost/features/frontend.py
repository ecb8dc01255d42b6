"""MFCCs, PLP and mel filter banks, computed as Kaldi computes them."""

import zlib
from pathlib import Path

import kaldi_native_fbank as knf
import numpy as np

from asrboost.base.arrays import Floats
from asrboost.features.audio import Resampler, check_rate
from asrboost.features.plp import plp_cepstra
from asrboost.features.settings import FLAGS, RARE, is_sound_rate, read_settings


class Frontend:
    """Computes MFCCs, PLP or filter banks with Kaldi's options."""

    def __init__(self, kind: str, config: Path | None, rate: int) -> None:
        """``config`` is a Kaldi option file. ``rate`` serves if it names none."""
        self.options = read_settings(kind, config, rate)
        self._resampler = Resampler(int(self.options["sample_frequency"]))
        self._kind = kind
        self._settings = knf.MfccOptions() if kind == "mfcc" else knf.FbankOptions()
        if kind == "plp":
            self._settings.use_log_fbank = False
        for name, (path, _) in (FLAGS[kind] | RARE).items():
            if not path:
                continue
            group, _, field = path.rpartition(".")
            value = 0.0 if name == "dither" else self.options[name]
            owner = getattr(self._settings, group) if group else self._settings
            setattr(owner, field, value)

    def compute(self, key: str, samples: Floats, rate: int) -> Floats:
        """Return the (frames, dimension) features of samples at ``rate`` Hz."""
        wanted = self.options["sample_frequency"]
        allowed = self.options["allow_downsample" if rate > wanted else "allow_upsample"]
        if rate != wanted and allowed and is_sound_rate(rate):
            samples = self._resampler.convert(samples, rate)
            rate = int(wanted)
        check_rate(rate, wanted)
        if dither := self.options["dither"]:
            # The library's own noise differs from run to run.
            generator = np.random.default_rng(zlib.crc32(key.encode()))
            samples = samples + dither * generator.standard_normal(len(samples))
        computer = knf.OnlineMfcc(self._settings) if self._kind == "mfcc" else knf.OnlineFbank(self._settings)
        computer.accept_waveform(rate, samples.tolist())
        computer.input_finished()
        frames = np.array([computer.get_frame(frame) for frame in range(computer.num_frames_ready)], np.float32)
        if self._kind != "plp" or not len(frames):
            return frames
        energy = frames[:, 0] if self.options["use_energy"] else None
        return plp_cepstra(frames[:, -self.options["num_mel_bins"] :].astype(np.float64), energy, self.options)
