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
    import logging

    import numpy as np

    from asrboost.base.arrays import Floats
    from asrboost.kaldi.datadir import DataDir
    from asrboost.nbest.folder import NBest
    from asrboost.nbest.score_tables import write_list_scores
    from asrboost.neural.hub import find_model

    folder = DataDir(data)
    folder.file("wav.scp", "A recogniser needs the audio.")
    files, identity = find_model(model)

    from asrboost.neural.recogniser import load_recogniser, read_waveform

    recogniser = load_recogniser(files, identity.name, device, language, folder)

    def score(nbest: NBest) -> Floats:
        audio = read_waveform(recogniser, folder, nbest.utterance)
        if len(audio) <= recogniser.max_seconds * recogniser.rate:
            return recogniser.score(audio, nbest.sentences)[:, None]
        logging.getLogger(__name__).warning("%s is too long to score. Cut it with segment-speech", nbest.utterance)
        return np.zeros((len(nbest.ranks), 1))

    write_list_scores(nbest_dir, score, scores_wspec, progress, part)
