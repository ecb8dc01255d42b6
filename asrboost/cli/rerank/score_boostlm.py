from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-boostlm", "final.boostlm nbest ark:boostlm.scores")
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(model: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Score each hypothesis with a boosted language model.

    The columns are its natural log probability, and the same by the model's unigram. NBEST_DIR may be a folder of
    expanded lattices. Each utterance then gets a matrix with a row for each arc, and where paths have merged, the best
    of them gives the history.
    """
    from asrboost.lattice.folder import LatticeFolder, write_arc_scores
    from asrboost.lattice.histories import score_arcs
    from asrboost.lm.boosted import load_boosted_lm
    from asrboost.nbest.folder import is_lattice_folder
    from asrboost.nbest.score_tables import write_text_scores

    boosted = load_boosted_lm(model)
    if not is_lattice_folder(nbest_dir):
        write_text_scores(nbest_dir, boosted.score_sentences, scores_wspec, progress)
        return
    folder = LatticeFolder(nbest_dir)
    write_arc_scores(
        folder, lambda lattice: score_arcs(boosted, lattice, folder.first_pass, folder.words), scores_wspec, progress
    )
