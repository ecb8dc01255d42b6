from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("train-projection", "openai/whisper-tiny exp/tri1_ali data/train data/lang ark:train.segments encoder")
@options.encoder_layer
@click.option(
    "--projection-method",
    type=click.Choice(["auto", "lda", "pca"]),
    default="auto",
    help="Project by LDA on the phones' states or by PCA. With 'auto', dev decides.",
)
@click.option(
    "--projection-size", type=click.IntRange(1, 2048), default=96, help="Project to at most so many features."
)
@click.option(
    "--keep-cepstra",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    help="Keep the first pass's features beside the encoder's. With 'auto', dev decides.",
)
@click.option(
    "--sample-minutes",
    type=options.POSITIVE,
    default=30.0,
    help="Use at most so many minutes of the training speech, and a third as many of dev.",
)
@options.dev_segments
@options.dev_data
@options.dev_transform_dir
@options.transform_dir
@options.device
@options.seed
@options.max_lost
@click.argument("model")
@click.argument("ali_dir", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("out_dir", type=options.PATH)
def command(
    model: str, ali_dir: Path, data: Path, lang: Path, segments_rspec: str, out_dir: Path, **values: Any
) -> None:
    """Choose the layers of a pretrained encoder and their projection, by how well they tell phones apart on dev.

    OUT_DIR/projection is for encode-speech. The scorers' training stages then take OUT_DIR in place of ALI_DIR.
    It needs the extra 'neural'.
    """
    from asrboost.base.errors import InputError
    from asrboost.base.folders import check_own_folder
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.kaldi.lang import load_lang
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.neural.hub import find_model

    if bool(values["dev_segments"]) != bool(values["dev_data"]):
        raise InputError("--dev-segments and --dev-data go together. Give both, or neither.")
    check_own_folder(out_dir, (ali_dir, data, lang))
    classes = PhoneClasses.of(load_lang(lang), noises=True)
    files, identity = find_model(model)

    from asrboost.neural.encoder import Encoder
    from asrboost.neural.training import LabelledSpeech, ProjectionOptions, train_projection, write_encoder_folder

    tally = Tally(values["max_lost"])
    train = LabelledSpeech.read(data, values["transform_dir"], segments_rspec, classes, tally)
    if values["dev_data"]:
        dev_tally = Tally(values["max_lost"])
        dev = LabelledSpeech.read(
            values["dev_data"], values["dev_transform_dir"], values["dev_segments"], classes, dev_tally
        )
    else:
        train, dev = train.hold_out()
    settings = ProjectionOptions(
        layers=values["encoder_layer"],
        method=values["projection_method"],
        size=values["projection_size"],
        cepstra=values["keep_cepstra"],
        minutes=values["sample_minutes"],
        seed=values["seed"],
    )
    encoder = Encoder(files, model, values["device"])
    projection, accuracy = train_projection(encoder, identity, ali_dir, train, dev, settings)
    write_encoder_folder(out_dir, projection)
    layers = " ".join(map(str, projection.layers))
    beside = "with" if projection.cepstra else "without"
    tally.finish(
        f"layers {layers} by {projection.method}, {beside} cepstra; dev frame accuracy {accuracy:.1f}", level=NOTICE
    )
