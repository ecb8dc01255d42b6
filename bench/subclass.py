"""On a Kaldi experiment, time subclass boosting and train_rescorer.sh beside the release's, with their errors.

The experiment has data/{train,dev,test,lang}. The boosted classifiers are judged on a tenth of the training speakers.
"""

import tempfile
from pathlib import Path

import click
import numpy as np
from measure import measure, measure_stage
from release import ROOT, both_trees

from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.tables import read_table, write_table
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import PHONE, SEGMENTS
from asrboost.subclass.classifier import load_classifier

ASRBOOST = ROOT / "bin/asrboost"


def extract(experiment: Path, ali_dir: str, scratch: Path, npz: Path | None) -> None:
    """Write the segments and their features, for training and held out, and all segments of speech to ``npz``."""
    segments, features = f"ark:{scratch}/all.segments", f"ark:{scratch}/all.features"
    measure(
        ASRBOOST, "split-alignments", f"{ali_dir}/final.mdl", f"ark:{ali_dir}/ali.*.gz", segments, folder=experiment
    )
    measure(ASRBOOST, "extract-segfeat", ali_dir, "data/train", segments, features, folder=experiment)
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


def compare_subclasses(lang: Path, scratch: Path) -> None:
    """The release trains as by default. This tree does too, and then with a lower learning rate."""
    segments = np.vstack([rows for _, rows in read_table(scratch / "dev.segments", SEGMENTS)])
    features = np.vstack([rows for _, rows in read_table(scratch / "dev.features", MATRIX)])
    tables = (f"ark:{scratch}/train.segments", f"ark:{scratch}/train.features")
    runs: list[tuple[str, Path, tuple[str, ...]]] = [(name, tree, ()) for name, tree in both_trees().items()]
    runs.append(("this", ROOT, ("--learning-rate", "0.7", "--rounds", "450")))
    print("subclass boosting", "seconds", "processor seconds", "errors", "segments", sep="\t")
    for name, tree, options in runs:
        cost = measure_stage("train-subclass-boost", *options, lang, *tables, scratch / "model", tree=tree)
        truth, found = load_classifier(scratch / "model").classify(segments, features)
        figures = (f"{cost.seconds:.1f}", f"{cost.processor_seconds:.1f}", np.count_nonzero(truth != found), len(truth))
        print(" ".join([name, *options]), *figures, sep="\t", flush=True)


def compare_steps(experiment: Path, ali_dir: str, decode_dir: str, scratch: Path) -> None:
    test_decode_dir = decode_dir.replace("decode_dev", "decode_test")
    print("train_rescorer.sh", "seconds", "processor seconds", "MB", "test errors", sep="\t")
    for name, tree in both_trees().items():
        inputs = ("data/train", "data/lang", ali_dir, "data/dev", decode_dir)
        cost = measure(tree / "recipes/steps/train_rescorer.sh", *inputs, scratch / name, folder=experiment)
        figures = (f"{figure:.0f}" for figure in (cost.seconds, cost.processor_seconds, cost.megabytes))
        print(name, *figures, sep="\t", end="\t", flush=True)
        test = ("data/test", test_decode_dir, scratch / name / "test")
        measure(tree / "recipes/steps/rescore.sh", scratch / name, *test, folder=experiment)
        print(
            measure_stage("score-wer", experiment / "data/test/text", scratch / name / "test/text").log.splitlines()[0]
        )


@click.command(help=__doc__)
@click.option("--ali-dir", default="exp/tri1_ali", help="Take the alignments from this folder of the experiment.")
@click.option(
    "--decode-dir", default="exp/chain/tdnn/decode_dev", help="Tune on these lattices, beside which is decode_test."
)
@click.option("--npz", type=click.Path(path_type=Path), help="Save the segments' features here, for stump_search.py.")
@click.option("--keep", type=click.Path(path_type=Path, resolve_path=True), help="Leave the rescorers in this folder.")
@click.argument("experiment", type=click.Path(exists=True, path_type=Path, resolve_path=True))
def main(ali_dir: str, decode_dir: str, npz: Path | None, keep: Path | None, experiment: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        extract(experiment, ali_dir, Path(name), npz)
        compare_subclasses(experiment / "data/lang", Path(name))
        compare_steps(experiment, ali_dir, decode_dir, keep or Path(name))


if __name__ == "__main__":
    main()
