"""The options of the stages behind train_rescorer.sh and rescore.sh, and the inputs that they stand for."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from asrboost.cli import options

if TYPE_CHECKING:
    from asrboost.rescorer.inputs import DecodedSet, Inputs
    from asrboost.rescorer.passes import Plan
    from asrboost.scorers._jobs import Jobs

TRAINING_EXAMPLE = "data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer"
RESCORING_EXAMPLE = "exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored"
training = options.stack(
    click.option("--scorers", help="Train these scorers, separated by commas.  [default: as list-scorers says]"),
    click.option("--default-scorers", help="Train these scorers if neither a flag nor the config names any."),
    click.option(
        "--settings", metavar="YAML", help="Read the options of the stages that train and rescore from this file."
    ),
    click.option(
        "--train-decode",
        type=options.PATH,
        help="Take the training set's hypotheses from this decode folder or N-best folder.",
    ),
    click.option(
        "--words", type=options.PATH, help="Read the decoding graph's word list from this file.  [default: LANG's]"
    ),
    click.option("--reuse", type=options.PATH, help="Copy the scorers of this rescorer, instead of training them."),
    click.option(
        "--binary-features/--no-binary-features", default=False, help="Give klhmm binary features beside the cepstra."
    ),
    click.option(
        "--realign",
        type=click.Choice(["chain", "always", "never"]),
        default="chain",
        help="Choose when ALI_DIR's GMM finds the hypotheses' phones again. Lists with no alignments need 'always'.",
    ),
    click.option(
        "--error-segments/--no-error-segments",
        default=False,
        help="Decode the training set in folds for its wrong phones, if there is no --train-decode.",
    ),
    click.option(
        "--lattices",
        type=click.Choice(["auto", "always", "never"]),
        default="auto",
        help="Choose when to rescore whole lattices. With 'auto', a ready-made table keeps the first pass's lists.",
    ),
    click.option(
        "--search/--no-search",
        default=False,
        help="Let klhmm decode by itself too. If dev gains, its hypotheses are pooled with the others.",
    ),
    click.option(
        "--choose-words/--no-choose-words",
        default=True,
        help="Let boosted stumps choose word by word, if dev is large enough and shows that it pays.",
    ),
    click.option(
        "--drop-costly/--no-drop-costly",
        default=False,
        help="Drop from a pool with --recogniser each source and scorer that earns too little on dev for its time.",
    ),
    click.option(
        "--min-dev-words",
        type=click.IntRange(0),
        default=1000,
        help="Try neither a search nor a choice of words with a dev set of fewer words.",
    ),
    click.option("--encoder", metavar="MODEL", help="Have the acoustic scorers listen to this pretrained encoder."),
    click.option(
        "--source",
        type=(str, str),
        multiple=True,
        metavar="FLAG VALUE",
        callback=lambda context, option, pairs: dict(pairs),
        help="Add the scorer that this option of the steps brings in. Repeatable.",
    ),
    options.score_tables("--scores", "Add this table of the user's own."),
    options.transform_dir,
    click.argument("train_data", type=options.PATH),
    click.argument("lang", type=options.PATH),
    click.argument("ali_dir", type=options.PATH),
    click.argument("data", metavar="DEV_DATA", type=options.PATH),
    click.argument("decode", metavar="DEV_DECODE", type=options.PATH),
    click.argument("model_dir", type=options.PATH),
)
rescoring = options.stack(
    click.option(
        "--words", type=options.PATH, help="Read the decoding graph's word list from this file.  [default: MODEL_DIR's]"
    ),
    options.score_tables("--scores", "Add this table of the user's own."),
    options.transform_dir,
    click.argument("model_dir", type=options.PATH),
    click.argument("data", type=options.PATH),
    click.argument("decode", metavar="DECODE_DIR", type=options.PATH),
    click.argument("out_dir", type=options.PATH),
)
driving = options.stack(
    click.option("--lists", help="Pool with these lists of an outside recogniser."),
    click.option("--original-lists", help="Take the lists of the model that the outside recogniser was adapted from."),
    options.encoded,
    options.filter_dir,
    options.runner,
    click.option("--nj", type=click.IntRange(1), default=1, help="Split the work into this many jobs."),
    click.option("--steps", type=options.PATH, default="steps", help="Find the shell steps in this folder."),
)


def decoded_set(values: dict[str, Any]) -> "DecodedSet":
    from asrboost.rescorer.inputs import DecodedSet

    named = values | {"transforms": values["transform_dir"], "own_tables": values["scores"]}
    return DecodedSet(**{field.name: named[field.name] for field in fields(DecodedSet) if field.name in named})


def jobs_of(values: dict[str, Any], logs: Path) -> "Jobs":
    from asrboost.kaldi.submit import Runner
    from asrboost.scorers._jobs import Jobs

    config = values["model_dir"] / "config.yaml"
    return Jobs(Runner(values["runner"]), values["nj"], values["steps"].absolute(), values["filter_dir"], config, logs)


def show(report: str) -> None:
    click.echo(report, nl=False)


def check(values: dict[str, Any]) -> "tuple[Plan, DecodedSet]":
    """Open a trained rescorer, and check the set that it is to be applied to."""
    from asrboost.base.policy import policy
    from asrboost.cli.config import option_values
    from asrboost.rescorer.checks import check_set
    from asrboost.rescorer.folder import read_trained

    plan = read_trained(values["model_dir"])
    policy.encoding = policy.encoding or option_values("extract-nbest", str(plan.folder / "config.yaml"))["encoding"]
    given = decoded_set(values)
    check_set(plan, given, values["out_dir"])
    return plan, given


def begin(values: dict[str, Any]) -> "tuple[Plan, Inputs]":
    """Fix every stage's options, check the inputs of training, and begin the rescorer's folder."""
    from asrboost.cli.catalogue import load_stage
    from asrboost.cli.config import input_settings, read_config, resolve_config
    from asrboost.rescorer.begin import begin_rescorer
    from asrboost.rescorer.choice import choose_scorers
    from asrboost.rescorer.folder import read_trained
    from asrboost.rescorer.inputs import Inputs
    from asrboost.rescorer.settings import (
        check_same_training,
        configured_stages,
        rescorer_defaults,
        with_list_length,
        with_style,
    )

    settings = values["settings"]
    reuse = values["reuse"]
    folders = (values["train_data"], values["lang"], values["ali_dir"])
    outside = (values.get("recogniser"), values.get("original"))
    inputs = Inputs(*folders, decoded_set(values), values["train_decode"], reuse, values["source"], *outside)
    stages = [*configured_stages(), "import-nbest"]
    default = ",".join(read_trained(reuse).first.names) if reuse else values["default_scorers"] or None
    inherited = str(reuse / "config.yaml") if reuse else None
    # A script that names its scorers may have no audio for its other sets. The default scorers read it anyway.
    hears_audio = inputs.has_audio and not reuse and bool(values["encoder"] or not values["scorers"])
    config = resolve_config(settings, stages, inherited, rescorer_defaults(bool(values["encoder"]), hears_audio))
    config["init-rescorer"] = _own_options(config["init-rescorer"])
    chosen = choose_scorers(inputs, values["scorers"], default, config["init-rescorer"]["realign"])
    if reuse:
        check_same_training(config, resolve_config(inherited, stages), chosen, reuse)
    config = with_list_length(config, read_config(settings, map(load_stage, stages)) if settings else {})
    config = input_settings(inherited) | input_settings(settings) | with_style(config, inputs.dev.decode)
    return begin_rescorer(values["model_dir"], inputs, chosen, config), inputs


def _own_options(configured: dict[str, Any]) -> dict[str, Any]:
    """Return the options of this stage that the folder stores. A flag overrides the configured value."""
    context = click.get_current_context()
    stored = {}
    flags = ("binary-features", "realign", "error-segments", "lattices", "search", "choose-words", "drop-costly")
    for flag in (*flags, "min-dev-words"):
        name = flag.replace("-", "_")
        is_given = context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT
        stored[flag] = context.params[name] if is_given else configured[flag]
    return stored
