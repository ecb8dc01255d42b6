from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

_HELD_OUT = 12


@stage(
    "train-posteriors",
    "--selection final.bbf --fbanks data/train_fbank exp/tri1_ali data/train data/lang ark:train.segments final.net",
)
@click.option("--selection", metavar="FILE", help="Take these binary features, from select-bbf.")
@options.fbanks
@click.option(
    "--cepstra",
    type=click.Choice(["first-pass", "deltas", "none"]),
    default="first-pass",
    help="Take DATA's features through ALI_DIR's pipeline, or with their deltas, or leave them out.",
)
@click.option(
    "--splice", type=click.IntRange(0, 50), default=4, help="Splice this many frames of cepstra on each side."
)
@click.option(
    "--splice-step", type=click.IntRange(1, 10), default=2, help="Take the spliced frames this many frames apart."
)
@click.option(
    "--layers",
    type=click.IntRange(0, 10),
    default=2,
    help="Use this many hidden layers; 0 is a single-layer perceptron.",
)
@click.option("--hidden", type=click.IntRange(1, 10_000), default=384, help="Give each hidden layer this many units.")
@click.option(
    "--targets",
    type=click.Choice(["states", "phones"]),
    default="states",
    help="Give the network an output for each HMM state, or for each phone.",
)
@click.option(
    "--tones/--no-tones",
    default=False,
    help="If LANG's phones have tones or stress, give each its own outputs, and add the pitch of DATA's audio to the "
    "cepstra.",
)
@click.option("--epochs", type=click.IntRange(1), default=8, help="Train for at most this many epochs.")
@click.option(
    "--epoch-frames",
    type=click.IntRange(1),
    help="Take at most this many frames in an epoch, and the others in the next.  "
    "[default: half of them, but from 600,000 to 5 million]",
)
@click.option(
    "--rate",
    "--learning-rate",
    type=options.Number(0, 1, min_open=True),
    default=0.001,
    help="Start Adam at this learning rate.",
)
@click.option(
    "--dropout", type=options.Number(0, 0.9), default=0.125, help="Drop this fraction of the hidden units in training."
)
@click.option(
    "--noise",
    type=options.Number(0, 10),
    default=0.5,
    help="Add this much noise to the training cepstra, in standard deviations.",
)
@click.option(
    "--buffer", type=click.IntRange(1), default=1_200_000, help="Hold and shuffle this many frames at a time."
)
@options.dev_segments
@options.dev_data
@click.option("--dev-fbanks", type=options.FRAMES, help="Read the dev filter banks from this data folder.")
@options.dev_transform_dir
@options.transform_dir
@options.curves_out
@options.seed
@options.num_threads
@options.max_lost
@click.argument("ali_dir", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("model_out")
def command(ali_dir: Path, data: Path, lang: Path, transform_dir: Path | None, **values: Any) -> None:
    """Train a perceptron that estimates each frame's phone posteriors, from binary features, cepstra or both.

    It streams its data, and keeps the epoch with the best frame accuracy on dev. It uses up to two threads.
    """
    from dataclasses import replace

    import numpy as np

    from asrboost.base.curves import write_curves
    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.base.threads import ThreadPool
    from asrboost.features.binary import load_selection
    from asrboost.features.frames import FrameOptions, Frames
    from asrboost.features.pipeline import Pipeline
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.tables import read_table
    from asrboost.klhmm.estimator import Estimator, save_estimator
    from asrboost.klhmm.inputs import InputReader, Inputs, measure_cepstra
    from asrboost.klhmm.learn import LabelledFrames, Schedule, hold_out, learn
    from asrboost.klhmm.network import Network
    from asrboost.nbest.frame_labels import STATES, frame_labels, true_segments
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.nbest.segments import SEGMENTS

    if bool(values["dev_segments"]) != bool(values["dev_data"]):
        raise InputError("--dev-segments and --dev-data go together. Give both, or neither.")
    phone_sets = load_lang(lang)
    tones = values["tones"] and phone_sets.has_tones
    classes = PhoneClasses.of(phone_sets, noises=True, tones=tones)
    by_state = values["targets"] == "states"
    selection = load_selection(values["selection"]) if values["selection"] else None
    inputs = Inputs(selection, cepstra=None, context=0, step=1, moments=np.zeros((2, 0)))
    if values["cepstra"] != "none":
        folder = DataDir(data)
        cepstra = FrameOptions.of(ali_dir, folder, bool(transform_dir))
        if values["cepstra"] == "deltas" and not folder.is_final:
            cepstra = replace(cepstra, pipeline=Pipeline())
        spread = measure_cepstra(Frames(cepstra, folder, transform_dir), tones)
        inputs = Inputs(inputs.selection, cepstra, values["splice"], values["splice_step"], spread, tones)
    if not inputs.size:
        raise InputError("there is nothing to learn from. Give a --selection, or drop '--cepstra none'.")

    def labelled(rspecifier: str, reader: InputReader, tally: Tally) -> LabelledFrames:
        segments = true_segments(read_table(rspecifier, SEGMENTS), reader, tally)
        return LabelledFrames(reader, frame_labels(segments, classes, by_state), values["buffer"])

    tally = Tally(values["max_lost"])
    train = labelled(values["segments_rspec"], InputReader(inputs, data, values["fbanks"], transform_dir), tally)
    if values["dev_data"]:
        reader = InputReader(inputs, values["dev_data"], values["dev_fbanks"], values["dev_transform_dir"])
        dev = labelled(values["dev_segments"], reader, Tally(values["max_lost"]))
    else:
        train, dev = hold_out(train, _HELD_OUT)
    outputs = len(classes.names) * (STATES if by_state else 1)
    hidden_sizes = [values["hidden"]] * values["layers"]
    sizes = (inputs.size, *hidden_sizes, outputs)
    start = Estimator(classes, inputs, Network.random(sizes, np.random.default_rng(values["seed"])))
    with ThreadPool(values["num_threads"]) as pool:
        schedule = Schedule(*(values[name] for name in ("epochs", "epoch_frames", "rate", "dropout", "noise", "seed")))
        estimator, accuracies = learn(start, train, dev, schedule, pool)
    save_estimator(values["model_out"], estimator)
    if values["curves_out"]:
        write_curves(values["curves_out"], {"dev": list(enumerate(accuracies, 1))})
    tally.finish(f"dev frame accuracy {max(accuracies):.1f}")
