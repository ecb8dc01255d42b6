from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-neural-lm", "distilbert/distilgpt2 nbest ark:neural_lm.scores")
@options.device
@options.part
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(device: str, part: tuple[int, int] | None, model: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Write each hypothesis's log probability under a pretrained causal language model.

    MODEL is a Hugging Face name or a folder. Words that are all in one case are first written as a sentence of prose.
    Several lists are scored at once, as trees of their prefixes. It needs the extra 'neural'.
    """
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.neural_lm import NeuralLmModel

    write_scores(HypothesisFolder(nbest_dir, part=part), {scores_wspec: NeuralLmModel(model, device)}, progress)
