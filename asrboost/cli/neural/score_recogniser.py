from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-recogniser", "openai/whisper-tiny data/dev nbest ark:recogniser.scores")
@options.language
@options.device
@options.part
@click.argument("model")
@click.argument("data", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(
    language: str, device: str, part: tuple[int, int] | None, model: str, data: Path, nbest_dir: Path, scores_wspec: str
) -> None:
    """Write each hypothesis's log probability under Whisper or a CTC model, whoever proposed it.

    An utterance that is too long for the model to hear at once gets zeros. It needs the extra 'neural'.
    """
    from asrboost.scorers._speech import Speech
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.recogniser import RecogniserModel

    loaded = RecogniserModel(model, device, language)
    write_scores(HypothesisFolder(nbest_dir, Speech(data), part), {scores_wspec: loaded}, progress)
