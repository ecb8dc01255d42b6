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
    from asrboost.base.arrays import Floats
    from asrboost.lattice.folder import LatticeFolder, write_arc_scores
    from asrboost.lattice.ngrams import NgramStates
    from asrboost.lm.arpa import read_arpa
    from asrboost.nbest.folder import is_lattice_folder
    from asrboost.nbest.score_tables import write_text_scores
    from asrboost.text.style import case_converter

    model = read_arpa(arpa)
    if is_lattice_folder(nbest_dir):
        folder = LatticeFolder(nbest_dir)
        write_arc_scores(folder, NgramStates(model, folder.words).score_arcs, scores_wspec, progress)
        return
    convert = case_converter(model.words) if match_case else None

    def score(sentences: list[list[str]]) -> Floats:
        return model.score([list(map(convert, words)) for words in sentences] if convert else sentences)

    write_text_scores(nbest_dir, score, scores_wspec, progress)
