"""Record how a rescorer's features are computed from audio, so that it can hear new speech by itself."""

import logging
from contextlib import suppress
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_text
from asrboost.features.audio import read_audio, usual_rate
from asrboost.features.frontend import Frontend
from asrboost.features.settings import FLAGS, format_settings, recorded_frontend
from asrboost.kaldi.datadir import DataDir
from asrboost.rescorer.inputs import Inputs
from asrboost.scorers._speech import FBANK_CONFIG

_TOLERANCE = 0.25
"""The standard deviations by which dither and compression may change a feature, on average."""
log = logging.getLogger(__name__)


def frontend_files(inputs: Inputs, binary_features: bool) -> dict[str, str]:
    """Return the text of each file of feature options, by its name in the rescorer's folder."""
    data = DataDir(inputs.train_data)
    files = {f"conf/{path.name}": read_text(path) for path in (data.folder / "conf").glob("*.conf")}
    files = files or _options_of_the_experiment(data)
    silent = [folder for folder in (inputs.train_data, inputs.dev.data) if not (folder / "wav.scp").exists()]
    if binary_features and silent:
        log.warning("%s has no wav.scp, so klhmm goes without binary features", silent[0])
    elif binary_features and not inputs.reuse:
        recorded = recorded_frontend(data.folder)
        rate = recorded["sample_frequency"] if recorded else usual_rate(data, sorted(data.feature_index))
        lines = ["--num-mel-bins=24", f"--sample-frequency={rate:g}", f"--frame-shift={1000 * data.frame_shift:g}"]
        files[FBANK_CONFIG] = "\n".join([*lines, "--allow-downsample=true\n"])
    return files


def _options_of_the_experiment(data: DataDir) -> dict[str, str]:
    """Not every data folder records its options. Take the file in the experiment's conf that gives its features."""
    key = min(data.feature_index, default="")
    for kind in FLAGS:
        for path in sorted(Path("conf").glob(f"{kind}*.conf")):
            with suppress(InputError):
                samples, rate = read_audio(key, data.recording(key))
                frontend = Frontend(kind, path, rate)
                computed = frontend.compute(key, samples, rate)
                stored = data.features(key)
                if (
                    computed.shape == stored.shape
                    and (np.abs(computed - stored).mean(0) < _TOLERANCE * stored.std(0)).all()
                ):
                    return {f"conf/{kind}.conf": format_settings(frontend.options)}
    return {}
