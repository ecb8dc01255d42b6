"""The options of MFCCs, PLP and filter banks, under the names of Kaldi's flags."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.errors import InputError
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
FLAGS = {
    "mfcc": _SHARED | {"num_ceps": ("num_ceps", 13), "cepstral_lifter": ("cepstral_lifter", 22.0)},
    "fbank": _SHARED | {"use_log_fbank": ("use_log_fbank", True), "use_power": ("use_power", True)},
    # The library gives the mel energies, and an option with no place in it is plp_cepstra's.
    "plp": _SHARED | {name: ("", default) for name, default in _PLP.items()},
}
KALDI_RATE = 16000.0
_WINDOWS = ("povey", "hamming", "hanning", "rectangular", "sine", "blackman")
RARE: dict[str, tuple[str, Any]] = {
    "round_to_power_of_two": ("frame_opts.round_to_power_of_two", True),
    "blackman_coeff": ("frame_opts.blackman_coeff", 0.42),
    "allow_downsample": ("", False),
    "allow_upsample": ("", False),
}
"""Recorded only where they are set."""


def read_settings(kind: str, config: Path | None, rate: int) -> dict[str, Any]:
    """Return the checked options of a Kaldi option file. ``rate``, in Hz, serves if the file names none.

    With no file, audio at any other rate is resampled.
    """
    options = {name: default for name, (_, default) in (FLAGS[kind] | RARE).items()}
    if config:
        if not config.is_file():
            raise InputError(f"cannot read {config}. Name a file of Kaldi's options, such as conf/mfcc.conf.")
        # A file was written for Kaldi, so what it leaves out has Kaldi's own default.
        options = read_options(config, options | {"use_energy": kind != "fbank"})
    resamples = options["allow_downsample"] or options["allow_upsample"]
    options["sample_frequency"] = options["sample_frequency"] or (KALDI_RATE if resamples else float(rate))
    if not config:
        options |= {"allow_downsample": True, "allow_upsample": True}
    if not _are_usable(options):
        raise InputError(f"{config or 'the sample rate'}: the frames, window or mel bins are impossible. Fix it.")
    return options


def format_settings(options: dict[str, Any]) -> str:
    """Return a file that Kaldi's programs read too."""
    kept = {name: value for name, value in options.items() if name not in RARE or value != RARE[name][1]}
    values = {name: f"{value:g}" if isinstance(value, float) else str(value) for name, value in kept.items()}
    return "".join(f"--{name.replace('_', '-')}={value.lower()}\n" for name, value in values.items())


def is_sound_rate(rate: float) -> bool:
    """Tell whether a sample rate, in Hz, is plausible for audio."""
    return 1000 <= rate <= 384_000


def highest_frequency(options: dict[str, Any]) -> float:
    """Return the top of the mel bins in Hz. A --high-freq of 0 or less counts back from half the sample rate."""
    return options["high_freq"] if options["high_freq"] > 0 else options["sample_frequency"] / 2 + options["high_freq"]


def recorded_options(folder: Path, kind: str) -> dict[str, Any] | None:
    """Return the options that decide the features, from a folder's conf/KIND.conf if it has one."""
    path = folder / "conf" / f"{kind}.conf"
    defaults = {name: default for name, (_, default) in FLAGS[kind].items() if name != "dither"}
    defaults |= {"use_energy": kind != "fbank", "sample_frequency": KALDI_RATE}
    return read_options(path, defaults, ignore_others=True) if path.is_file() else None


def check_options(wanted: dict[str, Any] | None, data: Path, kind: str) -> None:
    """Refuse a data folder whose recorded feature options differ from those of training."""
    found = recorded_options(data, kind)
    if not wanted or not found:
        return
    for name, value in wanted.items():
        if found.get(name) != value:
            raise InputError(
                f"{data}/conf/{kind}.conf has --{name.replace('_', '-')}={found.get(name)}, but the model was trained "
                f"with {value}. Compute the features with the options of training."
            )


def recorded_frontend(folder: Path) -> dict[str, Any] | None:
    """Return the options that a folder records, for whichever kind of features it has."""
    for kind in FLAGS:
        if options := recorded_options(folder, kind):
            return options
    return None


def check_same_frontend(model: Path, data: Path) -> None:
    """Refuse data whose folder records other feature options than the model's folder does."""
    for kind in FLAGS:
        check_options(recorded_options(model, kind), data, kind)
    check_same_rate(model, data)


def check_same_rate(model: Path, data: Path) -> None:
    """Refuse features of audio at another rate than the model's, unless their mel bins cover the same band.

    Kaldi keeps no options beside a model, so they are then sought in the conf folder beside its exp.
    """
    folders = [model]
    if not recorded_frontend(model):
        folders = [parent.parent for parent in model.absolute().parents if parent.name == "exp"][:1]
    for folder, kind in product(folders, FLAGS):
        wanted = recorded_options(folder, kind)
        found = recorded_options(data, kind)
        if not wanted or not found or wanted["sample_frequency"] == found["sample_frequency"]:
            continue
        if highest_frequency(wanted) != highest_frequency(found):
            raise InputError(
                f"{data} has features of audio at {found['sample_frequency']:g} Hz, but by {folder}/conf/{kind}.conf "
                f"the model is for {wanted['sample_frequency']:g} Hz. Compute them with --sample-frequency="
                f"{wanted['sample_frequency']:g} and --allow-downsample, or put the model's true options in "
                f"{model}/conf/{kind}.conf."
            )


def _are_usable(options: dict[str, Any]) -> bool:
    """The library ends the process on options that it cannot use."""
    rate = options["sample_frequency"]
    high = highest_frequency(options)
    length = rate * options["frame_length"] / 1000
    if not (is_sound_rate(rate) and 0 <= options["low_freq"] < high <= rate / 2 and 16 <= length <= 1 << 16):
        return False
    # The lowest mel bin, which is the narrowest, must hold a point of the spectrum.
    low_mel, high_mel = np.log1p(np.array([options["low_freq"], high]) / 700)
    narrowest = 700 * np.expm1(low_mel + 2 * (high_mel - low_mel) / (max(options["num_mel_bins"], 1) + 1))
    padded = 2 ** np.ceil(np.log2(length)) if options["round_to_power_of_two"] else int(length)
    return (
        options["window_type"] in _WINDOWS
        and 1 <= options["frame_shift"] <= 1000
        and 0 <= options["preemphasis_coefficient"] <= 1
        and 1 <= options.get("num_ceps", 1) <= options["num_mel_bins"] >= 3
        and ("lpc_order" not in options or options["num_ceps"] - 1 <= options["lpc_order"] <= options["num_mel_bins"])
        and 0 < options.get("compress_factor", 1) <= 1
        and padded % 2 == 0
        and 0 <= options["blackman_coeff"] <= 1
        and narrowest - options["low_freq"] > rate / padded
    )
