"""On a Kaldi experiment, time subclass boosting by the sampled search and by the exact one, with their errors.

The experiment has data/{train,dev,test,lang}. The boosted classifiers are judged on a tenth of the training speakers.
"""

import tempfile
from pathlib import Path

import click
import numpy as np
from measure import measure_stage
from table import show

from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.tables import read_table, write_table
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import PHONE, SEGMENTS
from asrboost.subclass.classifier import load_classifier


def extract(experiment: Path, ali_dir: str, scratch: Path, npz: Path | None) -> None:
    """Write the segments and their features, for training and held out, and all segments of speech to ``npz``."""
    segments, features = f"ark:{scratch}/all.segments", f"ark:{scratch}/all.features"
    measure_stage("split-alignments", f"{ali_dir}/final.mdl", f"ark:{ali_dir}/ali.*.gz", segments, folder=experiment)
    measure_stage("extract-segfeat", ali_dir, "data/train", segments, features, folder=experiment)
    data = DataDir(experiment / "data/train")
    rows = dict(read_table(segments, SEGMENTS))
    values = dict(read_table(features, MATRIX))
    held_out = set(sorted(set(map(data.speaker, values)))[::10])
    for part, is_held_out in (("train", False), ("dev", True)):
        with (
            write_table(scratch / f"{part}.segments", SEGMENTS) as write_segments,
            write_table(scratch / f"{part}.features", MATRIX) as write_features,
        ):
            for key in (key for key in values if (data.speaker(key) in held_out) == is_held_out):
                write_segments(key, rows[key])
                write_features(key, values[key])
    if npz:
        phones = np.concatenate([rows[key][:, PHONE] for key in values])
        labels = PhoneClasses.of(load_lang(experiment / "data/lang")).classify(phones)
        np.savez(npz, features=np.vstack(list(values.values()))[labels != SILENCE], labels=labels[labels != SILENCE])


def train(lang: Path, scratch: Path, *options: str) -> tuple[float, float]:
    """Return the seconds of a training, and its percentage of errors on the held-out segments."""
    tables = (f"ark:{scratch}/train.segments", f"ark:{scratch}/train.features")
    cost = measure_stage("train-subclass-boost", *options, lang, *tables, scratch / "model")
    segments = np.vstack([rows for _, rows in read_table(scratch / "dev.segments", SEGMENTS)])
    features = np.vstack([rows for _, rows in read_table(scratch / "dev.features", MATRIX)])
    truth, found = load_classifier(scratch / "model").classify(segments, features)
    return cost.seconds, 100 * float(np.mean(truth != found))


@click.command(help=__doc__)
@click.option("--ali-dir", default="exp/tri1_ali", help="Take the alignments from this folder of the experiment.")
@click.option(
    "--npz",
    type=click.Path(path_type=Path, resolve_path=True),
    help="Save the segments' features here, for stump_search.py.",
)
@click.argument("experiment", type=click.Path(exists=True, path_type=Path, resolve_path=True))
def main(ali_dir: str, npz: Path | None, experiment: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        extract(experiment, ali_dir, Path(name), npz)
        seconds, errors = train(experiment / "data/lang", Path(name))
        exact_seconds, exact_errors = train(experiment / "data/lang", Path(name), "--exact")
    show("Subclass boosting by the sampled search, in seconds", seconds, "`--exact`", exact_seconds)
    show("Its phone errors on held-out speakers, in per cent", errors, "`--exact`", exact_errors)


if __name__ == "__main__":
    main()
