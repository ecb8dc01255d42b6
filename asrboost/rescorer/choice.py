"""Choose the scorers that train_rescorer.sh trains."""

from asrboost.base.errors import InputError
from asrboost.rescorer.inputs import Inputs
from asrboost.scorers import all_scorers, find_scorers
from asrboost.scorers._interface import Need, Scorer


def default_names(has_only_text: bool) -> tuple[str, ...]:
    """Return the default scorers for lists of text, or else for lattices and aligned lists."""
    if has_only_text:
        return "ngram", "boostlm", "perceptron", "ranksvm"
    return "subclass", "adaboost", "klhmm", "ngram", "boostlm"


def further_input(scorer: Scorer) -> str | None:
    """Name the input that brings a scorer in, if it needs one."""
    if Need.PARTS in scorer.needs:
        return Need.PARTS.value
    return " or ".join(f"--{option.flag}" for option in scorer.options()) or None


def choose_scorers(inputs: Inputs, named: str | None, default: str | None, realign: str) -> list[Scorer]:
    """Return the scorers that were named, or else the ``default``, or else ours, and those that inputs bring in."""
    flags = {option.flag for scorer in all_scorers().values() for option in scorer.options()}
    if unknown := sorted(inputs.options.keys() - flags):
        raise InputError(f"no scorer takes --{unknown[0]}. See list-scorers.")
    names = named or default
    has_only_text = inputs.has_only_text(realign)
    chosen = _defaults(inputs, has_only_text) if names is None else find_scorers(filter(None, names.split(",")))
    for scorer in chosen:
        if further_input(scorer) and not (inputs.brings_in(scorer) or inputs.reuse):
            raise InputError(f"the scorer {scorer.name} needs {further_input(scorer)}. Give that, or drop the scorer.")
    # Parts are left out where the scorers were named, since a script that names them may know of no others.
    brought = [
        scorer for scorer in all_scorers().values() if inputs.brings_in(scorer) and (scorer.options() or not named)
    ]
    if not chosen and not brought and not inputs.dev.own_tables:
        raise InputError("there is nothing to rescore with. Give training text, or an option such as --neural-lm.")
    return find_scorers(scorer.name for scorer in (*chosen, *brought))


def _defaults(inputs: Inputs, has_only_text: bool) -> list[Scorer]:
    scorers = find_scorers(default_names(has_only_text))
    if not inputs.has_training_text and (not has_only_text or str(inputs.train_data) == "-"):
        return [scorer for scorer in scorers if Need.TEXT not in scorer.needs]
    if has_only_text and not inputs.train_decode:
        return [scorer for scorer in scorers if Need.TRAINING_LISTS not in scorer.needs]
    return scorers
