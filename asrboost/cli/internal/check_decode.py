from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("check-decode", "exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored")
@click.option(
    "--words", type=options.PATH, help="Read the decoding graph's word list from this file.  [default: MODEL_DIR's]"
)
@options.score_tables("--scores", "Check that the weights cover this table of the user's own.")
@options.transform_dir
@options.shell
@click.argument("model_dir", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("decode_dir", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(
    words: Path | None,
    scores: dict[str, str],
    transform_dir: Path | None,
    shell: bool,
    model_dir: Path,
    data: Path,
    decode_dir: Path,
    out_dir: Path,
) -> None:
    """Check the inputs of rescore.sh.

    It prints 'adapted' or 'unadapted' and then the scorers.
    """
    from asrboost.base.errors import InputError
    from asrboost.base.folders import check_own_folder
    from asrboost.base.policy import policy
    from asrboost.cli.config import option_values
    from asrboost.features.settings import check_same_rate
    from asrboost.fusion.combine import weights_for
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.symbols import read_phones
    from asrboost.nbest.folder import is_nbest_folder
    from asrboost.rescorer.checks import check_decode, check_lists, suits_transforms
    from asrboost.rescorer.plan import as_shell, check_table_names, scoring_plan
    from asrboost.rescorer.rescorer import read_rescorer
    from asrboost.subclass.segfeat import load_options

    rescorer = read_rescorer(model_dir)
    phones = model_dir / "phones.txt"
    policy.encoding = policy.encoding or option_values("extract-nbest", str(model_dir / "config.yaml"))["encoding"]
    check_table_names(scores, rescorer.names)
    weights_for(model_dir, str(model_dir / "weights.yaml"), [*rescorer.names, *scores])
    if is_nbest_folder(decode_dir):
        check_lists(decode_dir, rescorer.acoustic and not (model_dir / "aligner").is_dir())
        check_own_folder(out_dir, [decode_dir])
    elif phones.exists():
        check_decode(decode_dir, read_phones(phones), str(phones), words or model_dir / "words.txt")
    else:
        raise InputError(
            f"{decode_dir} is not an N-best folder, and {model_dir} was trained with no lang folder. Make the lists "
            "with import-nbest or extract-nbest."
        )
    check_own_folder(out_dir, (model_dir, data))
    if rescorer.acoustic:
        DataDir(data).file("utt2spk")
        check_same_rate(model_dir, data)
    elif str(data) != "-" and not data.exists():
        raise InputError(f"there is no {data}. Name a data folder or transcripts, or give '-' for neither.")
    transforms = transform_dir or decode_dir
    if rescorer.adapted and not suits_transforms(load_options(model_dir / "segfeat.opts").frames.pipeline, transforms):
        raise InputError(
            f"{model_dir} was trained on speaker-adapted features, but {transforms} has no transforms for them. "
            "Name a folder that has with --transform-dir."
        )
    if shell:
        click.echo(as_shell(scoring_plan(rescorer, model_dir, data, decode_dir, transform_dir)))
    else:
        click.echo(rescorer.summary)
