from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

USED_STAGES = (
    "init-rescorer",
    "compute-features",
    "train-ngram",
    "train-gmm",
    "align",
    "build-graph",
    "decode-speech",
    "tune-first-pass",
    "extract-nbest",
    "merge-nbest",
    "split-alignments",
    "add-error-segments",
    "extract-segfeat",
    "train-subclass-boost",
    "score-segments",
    "pool-scores",
    "train-ssm",
    "gpd-ssm",
    "score-ssm",
    "select-bbf",
    "train-posteriors",
    "train-klhmm",
    "score-klhmm",
    "train-perceptron",
    "train-rankboost",
    "train-msr",
    "train-ranksvm",
    "score-text",
    "score-ngram",
    "tune-weights",
    "rescore-nbest",
    "score-wer",
    "train-confidence",
    "write-report",
)


@stage("init-rescorer", "data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer")
@click.option("--scorers", help="The scorers to train, separated by commas.  [default: as train_rescorer.sh says]")
@click.option("--default-scorers", help="Train these scorers if neither a flag nor the config names any.")
@click.option("--settings", metavar="YAML", help="Options for the stages that train and rescore.")
@click.option("--train-decode", type=options.PATH, help="A decode folder or an N-best folder of the training set.")
@click.option("--words", type=options.PATH, help="The word list of the decoding graph.  [default: LANG's]")
@click.option("--reuse", type=options.PATH, help="A rescorer whose scorers are to be copied, not trained.")
@click.option(
    "--binary-features/--no-binary-features", default=False, help="Give klhmm binary features beside the cepstra."
)
@click.option(
    "--realign",
    type=click.Choice(["chain", "always", "never"]),
    default="chain",
    help="When to find the hypotheses' phones again with ALI_DIR's GMM. Lists with no alignments need 'always'.",
)
@options.transform_dir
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
    from asrboost.cli.config import input_settings, resolve_config
    from asrboost.steps.begin import Inputs, begin_rescorer
    from asrboost.steps.rescorer import read_rescorer
    from asrboost.steps.settings import check_same_training, with_style

    inputs = Inputs(train_data, lang, ali_dir, dev_data, dev_decode, train_decode, words, transform_dir, reuse)
    stages = (*USED_STAGES, "import-nbest")
    inherited = None
    if reuse:
        read_rescorer(reuse)
        inherited = str(reuse / "config.yaml")
    config = resolve_config(settings, stages, inherited)
    own = {flag: config["init-rescorer"][flag] for flag in ("binary-features", "realign")}
    source_of = click.get_current_context().get_parameter_source
    if source_of("binary_features") is not click.core.ParameterSource.DEFAULT:
        own["binary-features"] = binary_features
    if source_of("realign") is not click.core.ParameterSource.DEFAULT:
        own["realign"] = realign
    config["init-rescorer"] = own
    if inherited:
        check_same_training(config, resolve_config(inherited, stages), inherited)
    config = input_settings(inherited) | input_settings(settings) | with_style(config, dev_decode)
    click.echo(begin_rescorer(model_dir, inputs, scorers or (None if reuse else default_scorers), config).plan)
