from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-ngram", "lm.arpa nbest ark:ngram.scores")
@click.option("--match-case/--no-match-case", default=False, help="Put the lists' words in the model's letter case.")
@click.argument("arpa")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(match_case: bool, arpa: str, nbest_dir: Path, scores_wspec: str) -> None:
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
    from asrboost.lm.subset import case_of_model, read_for
    from asrboost.nbest.folder import is_lattice_folder, read_nbest
    from asrboost.nbest.score_tables import write_text_scores

    if not is_lattice_folder(nbest_dir):
        convert = case_of_model(arpa) if match_case else str

        def in_case(sentences: list[list[str]]) -> list[list[str]]:
            return [list(map(convert, words)) for words in sentences] if match_case else sentences

        model = read_for(arpa, lambda: (words for nbest in read_nbest(nbest_dir) for words in in_case(nbest.sentences)))
        scorer = SentenceScorer(model)
        write_text_scores(
            nbest_dir, lambda sentences: np.array(list(map(scorer.score, in_case(sentences)))), scores_wspec, progress
        )
        return
    folder = LatticeFolder(nbest_dir)
    states = NgramStates(read_arpa(arpa), folder.words)
    tally = Tally()
    with write_table(scores_wspec, MATRIX) as write:
        for key, lattice in progress(folder.read_arcs()):
            with located(f"{nbest_dir}: {key}"):
                write(key, states.score_arcs(lattice))
            tally.done += 1
        tally.finish()
