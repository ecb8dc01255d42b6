from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage

_BATCH = 2000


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
    from asrboost.nbest.score_tables import write_text_scores
    from asrboost.neural.hub import find_model

    files, identity = find_model(model)

    from asrboost.neural.causal_lm import CausalLm

    lm = CausalLm(files, identity.name, device)
    write_text_scores(nbest_dir, lambda sentences: lm.score(sentences)[:, None], scores_wspec, progress, part, _BATCH)
