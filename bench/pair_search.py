"""Time select-bbf at the paper's size, and one round beside LightGBM and a scalar loop.

The speech is generated, unless LANG, SEGMENTS_RSPEC and FBANK_DATA give real speech, as for select-bbf.
"""

import ctypes
import subprocess
import tempfile
import time
from pathlib import Path

import click
import lightgbm
import numpy as np
from measure import measure_stage
from scipy.ndimage import gaussian_filter
from table import show

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.tally import Tally
from asrboost.bbf.boost import best_stump, draw_patches
from asrboost.features.patches import STEPS, PatchShape, Spectra
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.tables import read_table, write_table
from asrboost.nbest.frame_labels import frame_labels, true_segments
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import SEGMENTS

SUBSET = 4000


def generate(folder: Path) -> tuple[str, str, str]:
    """Write 40 phones of nine frames each, as smooth spectra in smooth noise."""
    generator = np.random.default_rng(0)
    shapes = gaussian_filter(generator.normal(0, 5, (40, 24)), (0, 2))
    (folder / "phones").mkdir()
    (folder / "phones/silence.txt").write_text("p1\n")
    (folder / "phones.txt").write_text("<eps> 0\n" + "".join(f"p{phone} {phone}\n" for phone in range(1, 41)))
    (folder / "utt2spk").write_text("".join(f"u{index:03} s\n" for index in range(200)))
    with (
        write_table(f"ark,scp:{folder}/feats.ark,{folder}/feats.scp", MATRIX) as write,
        write_table(folder / "segments.ark", SEGMENTS) as write_segments,
    ):
        for index in range(200):
            phones = generator.integers(40, size=50)
            rows = np.zeros((50, 9), np.int32)
            rows[:, 0] = phones + 1
            rows[:, 3:7] = 9 * np.arange(50)[:, None] + [0, 3, 6, 9]
            rows[:, 7] = 450
            energies = gaussian_filter(shapes[phones.repeat(9)] + generator.normal(0, 7, (450, 24)), 1.5)
            write(f"u{index:03}", (energies + generator.normal(0, 0.3, energies.shape)).astype(np.float32))
            write_segments(f"u{index:03}", rows)
    return str(folder), f"ark:{folder}/segments.ark", str(folder)


def by_scalar_loop(patches: Ints, own: Bools, folder: Path) -> tuple[float, int]:
    """Return the seconds and the least errors of a plain C loop over all pairs."""
    source = Path(__file__).with_name("scalar_pairs.c")
    subprocess.run(["cc", "-O2", "-fno-tree-vectorize", "-shared", "-fPIC", source, "-o", folder / "c.so"], check=True)
    values = np.ascontiguousarray(patches.T)
    signs = np.where(own, 1, -1).astype(np.int8)
    shift = max(int(np.ptp(patches, axis=1).max()).bit_length() - 7, 0)
    started = time.perf_counter()
    errors = ctypes.CDLL(str(folder / "c.so")).least_errors(values.ctypes, signs.ctypes, *values.shape, shift)
    return time.perf_counter() - started, errors


def by_lightgbm(patches: Ints, own: Bools) -> tuple[float, int]:
    """Return LightGBM's seconds and least errors. It gets the differences a part at a time, and bins them."""
    settings = {"objective": "l2", "num_leaves": 2, "learning_rate": 1, "num_threads": 1, "verbose": -1}
    seconds = 0.0
    errors = len(own)
    for first, second in np.array_split(np.array(np.triu_indices(patches.shape[1], 1)), 10, axis=1):
        differences = (patches[:, first] - patches[:, second]).astype(np.float32)
        started = time.perf_counter()
        booster = lightgbm.train(settings | {"force_col_wise": True}, lightgbm.Dataset(differences, own), 1)
        seconds += time.perf_counter() - started
        errors = min(errors, int(((np.asarray(booster.predict(differences)) > 0.5) != own).sum()))
    return seconds, errors


def least_errors(values: Floats, own: Bools) -> int:
    """Search every pair of columns and every threshold, in NumPy."""
    first, second = np.triu_indices(values.shape[1], 1)
    differences = (values[:, first] - values[:, second]).T
    order = differences.argsort(axis=1)
    below = np.where(own, 1, -1)[order].cumsum(axis=1)
    edges = abs(below[:, -1:] - 2 * below[:, :-1]) * (np.diff(np.take_along_axis(differences, order, 1)) > 0)
    return int(len(own) - edges.max()) // 2


def rounding_cost(data: DataDir, labels: dict[str, Ints]) -> tuple[int, int]:
    """Return the errors of each phone's best stump within a frame, summed: as floats, and rounded."""
    keys = list(labels)[:300]
    frames = np.vstack([data.features(key)[: len(labels[key])] for key in keys]).astype(np.float64)
    classes = np.concatenate([labels[key] for key in keys])
    sums = np.zeros(2, int)
    for phone in np.unique(classes):
        rows = balanced(classes == phone, 2000)
        sums += [least_errors(form, classes[rows] == phone) for form in (frames[rows], np.rint(frames[rows] * STEPS))]
    return sums[0], sums[1]


def balanced(own: Bools, count: int) -> Ints:
    """Draw half from the phone, as boosting does after its first round."""
    generator = np.random.default_rng(0)
    return np.concatenate([generator.choice(np.flatnonzero(side), count // 2) for side in (own, ~own)])


@click.command(help=__doc__)
@click.option("--whole/--no-whole", default=True, help="Run the whole selection too.")
@click.option("--peers/--no-peers", default=True, help="Compare one round with the peers'.")
@click.argument("speech", nargs=-1)
def main(whole: bool, peers: bool, speech: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory() as name:
        lang, segments, fbanks = speech or generate(Path(name))
        if whole:
            cost = measure_stage("select-bbf", "--no-cmvn", lang, segments, fbanks, f"{name}/bbf")
            show("`select-bbf` at the paper's size, in seconds", cost.seconds)
        if not peers:
            return
        data = DataDir(Path(fbanks))
        classes = PhoneClasses.of(load_lang(Path(lang)), noises=True)
        spoken = true_segments(read_table(segments, SEGMENTS), data.feature_index, Tally())
        labels = frame_labels(spoken, classes, by_state=False)
        patches, phones = draw_patches(labels, Spectra(PatchShape.of(data, 8, False), data), 80_000, 0)
        own = phones == phones[len(phones) // 2]
        rows = balanced(own, SUBSET)
        started = time.perf_counter()
        errors = best_stump(patches, own, rows).errors
        ours = time.perf_counter() - started
        for peer, (seconds, found) in {
            "A scalar loop in C": by_scalar_loop(patches[rows], own[rows], Path(name)),
            "LightGBM": by_lightgbm(patches[rows], own[rows]),
        }.items():
            show("One round on one thread, in seconds", ours, peer, seconds)
            show("The errors of its stump", errors, peer, found)
        on_floats, on_rounded = rounding_cost(data, labels)
        show("Stumps' errors on the rounded energies", on_rounded, "Floats", on_floats)


if __name__ == "__main__":
    main()
