"""MFCCs, PLP and mel filter banks, computed as Kaldi computes them."""

import zlib
from pathlib import Path
from typing import Any

import kaldi_native_fbank as knf
import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.features.plp import plp_cepstra
from asrboost.kaldi.options import read_options

# Kaldi's flag, where the library keeps it, and the default. Those are Kaldi's, but for the dither and the energy.
_SHARED: dict[str, tuple[str, Any]] = {
    "sample_frequency": ("frame_opts.samp_freq", 0.0),
    "frame_length": ("frame_opts.frame_length_ms", 25.0),
    "frame_shift": ("frame_opts.frame_shift_ms", 10.0),
    "dither": ("frame_opts.dither", 0.0),
    "preemphasis_coefficient": ("frame_opts.preemph_coeff", 0.97),
    "remove_dc_offset": ("frame_opts.remove_dc_offset", True),
    "window_type": ("frame_opts.window_type", "povey"),
    "snip_edges": ("frame_opts.snip_edges", True),
    "num_mel_bins": ("mel_opts.num_bins", 23),
    "low_freq": ("mel_opts.low_freq", 20.0),
    "high_freq": ("mel_opts.high_freq", 0.0),
    "use_energy": ("use_energy", False),
    "energy_floor": ("energy_floor", 0.0),
    "raw_energy": ("raw_energy", True),
    "htk_compat": ("htk_compat", False),
}
_PLP = {
    "num_ceps": 13,
    "lpc_order": 12,
    "compress_factor": 0.33333,
    "cepstral_lifter": 22,
    "cepstral_scale": 1.0,
    "htk_compat": False,
}
_FLAGS = {
    "mfcc": _SHARED | {"num_ceps": ("num_ceps", 13), "cepstral_lifter": ("cepstral_lifter", 22.0)},
    "fbank": _SHARED | {"use_log_fbank": ("use_log_fbank", True), "use_power": ("use_power", True)},
    # The library gives the mel energies, and an option with no place in it is plp_cepstra's.
    "plp": _SHARED | {name: ("", default) for name, default in _PLP.items()},
}
_WINDOWS = ("povey", "hamming", "hanning", "rectangular", "sine", "blackman")


class Frontend:
    def __init__(self, kind: str, config: Path | None, rate: int) -> None:
        """``config`` is a Kaldi option file. ``rate`` serves if it names none."""
        defaults = {name: default for name, (_, default) in _FLAGS[kind].items()}
        if config and not config.is_file():
            raise InputError(f"cannot read {config}. Name a file of Kaldi's options, such as conf/mfcc.conf.")
        # A file was written for Kaldi, so what it leaves out has Kaldi's own default.
        self.options = read_options(config, defaults | {"use_energy": kind != "fbank"}) if config else defaults
        self.options["sample_frequency"] = self.options["sample_frequency"] or float(rate)
        if not _are_sound(self.options):
            raise InputError(f"{config or 'the sample rate'}: the frames, window or mel bins are impossible. Mend it.")
        self._kind, self._settings = kind, knf.MfccOptions() if kind == "mfcc" else knf.FbankOptions()
        if kind == "plp":
            self._settings.use_log_fbank = False
        for name, (path, _) in _FLAGS[kind].items():
            if not path:
                continue
            group, _, field = path.rpartition(".")
            value = 0.0 if name == "dither" else self.options[name]
            setattr(getattr(self._settings, group) if group else self._settings, field, value)

    def config_text(self) -> str:
        """Return every option, in a file that Kaldi's programs read too."""
        values = {
            name: f"{value:g}" if isinstance(value, float) else str(value) for name, value in self.options.items()
        }
        return "".join(f"--{name.replace('_', '-')}={value.lower()}\n" for name, value in values.items())

    def compute(self, key: str, samples: Floats, rate: int) -> Floats:
        if rate != self.options["sample_frequency"]:
            raise InputError(
                f"the audio is at {rate} Hz, where {self.options['sample_frequency']:g} belongs. Resample it."
            )
        if dither := self.options["dither"]:
            # The library's own noise differs from run to run.
            samples = samples + dither * np.random.default_rng(zlib.crc32(key.encode())).standard_normal(len(samples))
        computer = knf.OnlineMfcc(self._settings) if self._kind == "mfcc" else knf.OnlineFbank(self._settings)
        computer.accept_waveform(rate, samples.tolist())
        computer.input_finished()
        frames = np.array([computer.get_frame(frame) for frame in range(computer.num_frames_ready)], np.float32)
        if self._kind != "plp" or not len(frames):
            return frames
        energy = frames[:, 0] if self.options["use_energy"] else None
        return plp_cepstra(frames[:, -self.options["num_mel_bins"] :].astype(np.float64), energy, self.options)


def recorded_options(folder: Path, kind: str) -> dict[str, Any] | None:
    """Return the options that decide the features, from a folder's conf/KIND.conf if it has one."""
    path = folder / "conf" / f"{kind}.conf"
    defaults = {name: default for name, (_, default) in _FLAGS[kind].items() if name != "dither"}
    defaults |= {"use_energy": kind != "fbank", "sample_frequency": 16000.0}
    return read_options(path, defaults, ignore_others=True) if path.is_file() else None


def check_options(wanted: dict[str, Any] | None, data: Path, kind: str) -> None:
    found = recorded_options(data, kind)
    for name, value in wanted.items() if wanted and found else ():
        if found and found.get(name) != value:
            raise InputError(
                f"{data}/conf/{kind}.conf has --{name.replace('_', '-')}={found.get(name)}, but the model was trained "
                f"with {value}. Compute the features with the options of training."
            )


def check_same_frontend(model: Path, data: Path) -> None:
    """Refuse data whose folder records other feature options than the model's folder does."""
    for kind in _FLAGS:
        check_options(recorded_options(model, kind), data, kind)


def _are_sound(options: dict[str, Any]) -> bool:
    """The library ends the process on options that it cannot use."""
    rate = options["sample_frequency"]
    high = options["high_freq"] if options["high_freq"] > 0 else rate / 2 + options["high_freq"]
    length = rate * options["frame_length"] / 1000
    if not (1000 <= rate <= 384_000 and 0 <= options["low_freq"] < high <= rate / 2 and 16 <= length <= 1 << 16):
        return False
    # The lowest mel bin, which is the narrowest, must hold a point of the spectrum.
    low_mel, high_mel = np.log1p(np.array([options["low_freq"], high]) / 700)
    narrowest = 700 * np.expm1(low_mel + 2 * (high_mel - low_mel) / (max(options["num_mel_bins"], 1) + 1))
    return (
        options["window_type"] in _WINDOWS
        and 1 <= options["frame_shift"] <= 1000
        and 0 <= options["preemphasis_coefficient"] <= 1
        and 1 <= options.get("num_ceps", 1) <= options["num_mel_bins"] >= 3
        and ("lpc_order" not in options or options["num_ceps"] - 1 <= options["lpc_order"] <= options["num_mel_bins"])
        and 0 < options.get("compress_factor", 1) <= 1
        and narrowest - options["low_freq"] > rate / 2 ** np.ceil(np.log2(length))
    )
