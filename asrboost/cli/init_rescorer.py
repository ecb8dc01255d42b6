from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

USED_STAGES = (
    "train-ngram",
    "train-gmm",
    "align",
    "build-graph",
    "decode-speech",
    "tune-first-pass",
    "extract-nbest",
    "split-alignments",
    "add-error-segments",
    "extract-segfeat",
    "train-subclass-boost",
    "score-segments",
    "pool-scores",
    "tune-weights",
    "rescore-nbest",
    "score-wer",
)


@stage("init-rescorer", "data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer")
@click.option("--scorers", default="subclass,adaboost", help="The scorers to train, separated by commas.")
@click.option("--settings", metavar="YAML", help="Options for the stages that train and rescore.")
@click.option("--train-decode", type=options.PATH, help="A decode folder or an N-best folder of the training set.")
@click.option("--words", type=options.PATH, help="The word list of the decoding graph.  [default: LANG's]")
@options.transform_dir
@click.argument("train_data", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("ali_dir", type=options.PATH)
@click.argument("dev_data", type=options.PATH)
@click.argument("dev_decode", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
def command(
    scorers: str,
    settings: str | None,
    train_decode: Path | None,
    words: Path | None,
    transform_dir: Path | None,
    train_data: Path,
    lang: Path,
    ali_dir: Path,
    dev_data: Path,
    dev_decode: Path,
    model_dir: Path,
) -> None:
    """Check the inputs of train_rescorer.sh, and begin its folder.

    It fixes every stage's options in MODEL_DIR/config.yaml, and prints 'adapted' or 'unadapted' and then
    the scorers.
    """
    import logging

    from asrboost.base.outputs import make_folder, write_text
    from asrboost.base.textfile import read_text
    from asrboost.base.yamlfile import write_yaml
    from asrboost.cli.config import resolve_config
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.symbols import check_same_phones
    from asrboost.steps.experiment import check_decode, check_jobs, check_own_folder
    from asrboost.steps.rescorer import Rescorer, can_adapt, parse_scorers, write_rescorer

    names, config = parse_scorers(scorers), resolve_config(settings, USED_STAGES)
    phones, origin, words = load_lang(lang).phones, str(lang / "phones.txt"), words or lang / "words.txt"
    check_jobs(ali_dir, "ali", "an alignment folder, such as exp/tri1_ali")
    check_same_phones(phones, origin, ali_dir / "phones.txt")
    check_decode(dev_decode, phones, origin, words)
    if train_decode and not (train_decode / "segments.ark").exists():
        check_decode(train_decode, phones, origin, words)
    check_own_folder(model_dir, (train_data, lang, ali_dir, dev_data, dev_decode))
    DataDir(dev_data).file("text", "Tuning needs the transcripts of the dev set.")
    for data in (train_data, dev_data):
        DataDir(data).file("feats.scp", "Compute the features first.")
        if config["extract-segfeat"]["spectrum"] and not (data / "wav.scp").exists():
            logging.getLogger(__name__).warning("%s has no wav.scp, so the features go without the LPC spectrum", data)
            config["extract-segfeat"]["spectrum"] = False
    rescorer = Rescorer(names, can_adapt(ali_dir, transform_dir or dev_decode))
    symbols = {"phones.txt": read_text(lang / "phones.txt"), "words.txt": read_text(words)}
    make_folder(model_dir)
    (model_dir / "weights.yaml").unlink(missing_ok=True)  # Its presence says that the training finished.
    for name, text in symbols.items():
        write_text(model_dir / name, text)
    write_yaml(model_dir / "config.yaml", config)
    write_rescorer(model_dir, rescorer)
    click.echo(" ".join(["adapted" if rescorer.adapted else "unadapted", *names]))
