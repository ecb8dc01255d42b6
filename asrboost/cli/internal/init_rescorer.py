from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("init-rescorer", "data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer")
@click.option("--scorers", help="Train these scorers, separated by commas.  [default: as list-scorers says]")
@click.option("--default-scorers", help="Train these scorers if neither a flag nor the config names any.")
@click.option(
    "--settings", metavar="YAML", help="Read the options of the stages that train and rescore from this file."
)
@click.option(
    "--train-decode",
    type=options.PATH,
    help="Take the training set's hypotheses from this decode folder or N-best folder.",
)
@click.option(
    "--words", type=options.PATH, help="Read the decoding graph's word list from this file.  [default: LANG's]"
)
@click.option("--reuse", type=options.PATH, help="Copy the scorers of this rescorer, instead of training them.")
@click.option(
    "--binary-features/--no-binary-features", default=False, help="Give klhmm binary features beside the cepstra."
)
@click.option(
    "--realign",
    type=click.Choice(["chain", "always", "never"]),
    default="chain",
    help="Choose when to find the hypotheses' phones again with ALI_DIR's GMM. Lists with no alignments need 'always'.",
)
@click.option(
    "--error-segments/--no-error-segments",
    default=False,
    help="Decode the training set in folds for its wrong phones, if there is no --train-decode.",
)
@click.option(
    "--lattices",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    help="Choose when to rescore whole lattices. With 'auto', a ready-made table keeps the first pass's lists.",
)
@click.option("--encoder", metavar="MODEL", help="Have the acoustic scorers listen to this pretrained encoder.")
@click.option(
    "--source",
    type=(str, str),
    multiple=True,
    metavar="FLAG VALUE",
    callback=lambda context, option, pairs: dict(pairs),
    help="Add the scorer that this option of the steps brings in. Repeatable.",
)
@options.score_tables("--scores", "Check the name of this table of the user's own.")
@options.transform_dir
@options.shell
@click.argument("train_data", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("ali_dir", type=options.PATH)
@click.argument("dev_data", type=options.PATH)
@click.argument("dev_decode", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
def command(
    scorers: str | None,
    default_scorers: str | None,
    settings: str | None,
    train_decode: Path | None,
    words: Path | None,
    reuse: Path | None,
    binary_features: bool,
    realign: str,
    error_segments: bool,
    lattices: str,
    encoder: str | None,
    source: dict[str, str],
    scores: dict[str, str],
    transform_dir: Path | None,
    shell: bool,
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
    from asrboost.cli.config import input_settings, resolve_config
    from asrboost.rescorer.begin import begin_rescorer, choose_scorers
    from asrboost.rescorer.inputs import Inputs
    from asrboost.rescorer.plan import as_shell, training_plan
    from asrboost.rescorer.rescorer import read_rescorer
    from asrboost.rescorer.settings import (
        check_same_training,
        configured_stages,
        encoder_defaults,
        with_list_length,
        with_style,
    )

    inputs = Inputs(
        train_data,
        lang,
        ali_dir,
        dev_data,
        dev_decode,
        train_decode,
        words,
        transform_dir,
        reuse,
        scores,
        encoder,
        source,
    )
    stages = [*configured_stages(), "import-nbest"]
    inherited = None
    if reuse:
        read_rescorer(reuse)
        inherited = str(reuse / "config.yaml")
    config = resolve_config(settings, stages, inherited, encoder_defaults() if encoder else None)
    config["init-rescorer"] = _own_options(config["init-rescorer"])
    chosen = choose_scorers(inputs, scorers, default_scorers, config["init-rescorer"]["realign"])
    if reuse:
        check_same_training(config, resolve_config(inherited, stages), chosen, reuse)
    config = input_settings(inherited) | input_settings(settings) | with_style(with_list_length(config), dev_decode)
    rescorer = begin_rescorer(model_dir, inputs, chosen, config)
    if shell:
        click.echo(as_shell(training_plan(rescorer, model_dir, inputs, config["init-rescorer"])))
    else:
        click.echo(rescorer.summary)


def _own_options(configured: dict[str, Any]) -> dict[str, Any]:
    """Return the options of this stage that the folder stores. A flag overrides the configured value."""
    context = click.get_current_context()
    stored = {}
    for flag in ("binary-features", "realign", "error-segments", "lattices"):
        name = flag.replace("-", "_")
        is_given = context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT
        stored[flag] = context.params[name] if is_given else configured[flag]
    return stored
