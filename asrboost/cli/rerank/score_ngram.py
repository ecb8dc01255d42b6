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
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.tables import write_table
    from asrboost.lattice.folder import LatticeFolder
    from asrboost.lattice.ngrams import NgramStates
    from asrboost.lm.arpa import read_arpa
    from asrboost.lm.sentences import SentenceScorer
    from asrboost.nbest.folder import is_lattice_folder
    from asrboost.nbest.score_tables import write_text_scores

    model = read_arpa(arpa)
    if not is_lattice_folder(nbest_dir):
        scorer = SentenceScorer(model)
        write_text_scores(
            nbest_dir, lambda sentences: np.array(list(map(scorer.score, sentences))), scores_wspec, progress
        )
        return
    folder = LatticeFolder(nbest_dir)
    states = NgramStates(model, folder.words)
    tally = Tally()
    with write_table(scores_wspec, MATRIX) as write:
        for key, lattice in progress(folder.read_arcs()):
            with located(f"{nbest_dir}: {key}"):
                write(key, states.score_arcs(lattice))
            tally.done += 1
        tally.finish()
