from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-ngram", "lm.arpa nbest ark:ngram.scores")
@click.argument("arpa")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(arpa: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Score each hypothesis with an ARPA language model.

    The columns are its natural log probability, and the number of its words that the model lacks. NBEST_DIR may be a
    folder of lattices that were expanded with this model. Each utterance then gets a matrix, with a row for each arc.
    """
    import numpy as np

    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import MATRIX, VECTOR
    from asrboost.kaldi.tables import write_table
    from asrboost.lattice.folder import LatticeFolder
    from asrboost.lattice.ngrams import NgramStates
    from asrboost.lm.arpa import read_arpa
    from asrboost.lm.sentences import SentenceScorer
    from asrboost.nbest.folder import is_lattice_folder, read_nbest

    model = read_arpa(arpa)
    tally = Tally()
    if is_lattice_folder(nbest_dir):
        folder = LatticeFolder(nbest_dir)
        states = NgramStates(model, folder.words)
        with write_table(scores_wspec, MATRIX) as write:
            for key, lattice in progress(folder.read_arcs()):
                with located(f"{nbest_dir}: {key}"):
                    write(key, states.score_arcs(lattice))
                tally.done += 1
            tally.finish()
        return
    scorer = SentenceScorer(model)
    with write_table(scores_wspec, VECTOR) as write:
        for nbest in progress(read_nbest(nbest_dir)):
            rows = np.array([scorer.score(words) for words in nbest.sentences], np.float32)
            for key, row in zip(nbest.keys, rows, strict=True):
                write(key, row)
            tally.done += 1
        tally.finish()
