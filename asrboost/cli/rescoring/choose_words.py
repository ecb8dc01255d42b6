from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rescoring import _shared
from asrboost.cli.stage import progress, stage


@stage("choose-words", "--scores ngram=ark:ngram.scores chooser.model exp/tri1/rescorer nbest nbest/word_choices")
@_shared.choosing
@click.argument("chooser")
@click.argument("model_dir", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("choices_out")
def command(chooser: str, model_dir: Path, nbest_dir: Path, choices_out: str, **values: Any) -> None:
    """Choose each word from the network of a list's hypotheses, and give it a confidence.

    CHOOSER comes from train-chooser. If CHOICES_OUT is NBEST_DIR/word_choices, then with the same weights rescore-nbest
    and write-ctm give these words and confidences.
    """
    from asrboost.base.outputs import open_output
    from asrboost.base.tally import Tally
    from asrboost.fusion.chooser import load_chooser
    from asrboost.nbest.word_choices import format_word_choice
    from asrboost.rescorer.choosing import Describer
    from asrboost.rescorer.folder import read_plan

    model = load_chooser(chooser)
    tables = values["scores"]
    plan = read_plan(model_dir)
    describer = Describer.of_folder(plan, values["number"], nbest_dir, values["weights"], tables, model)
    tally = Tally()
    changed = 0
    with open_output(choices_out) as sink:
        for ranked, scores in progress(describer.ranked_lists(nbest_dir, tables)):
            described = describer.describe(ranked, scores, model.characters)
            choice = model.choose(ranked.nbest, *described, values["only_listed"])
            sink.write(format_word_choice(ranked.nbest.utterance, describer.weights.fingerprint, choice))
            changed += choice.words != ranked.words
            tally.done += 1
        tally.finish(f"changed {changed}")
