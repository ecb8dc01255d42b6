from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("import-nbest", "exp/asr/decode_asr/dev imported")
@options.text_style
@options.max_lost
@click.argument("source")
@click.argument("nbest_dir", type=options.PATH)
def command(case: str, punctuation: bool, max_lost: float, source: str, nbest_dir: Path) -> None:
    """Turn another recogniser's N-best lists into an N-best folder.

    SOURCE is an ESPnet decode folder, with Kbest_recog/text and score in it or in logdir/output.N. Or it is
    JSON Lines: {"id": "u1", "hyps": [{"text": "A B", "score": -12.5}, ...]}. A higher score is better.
    Hypotheses are ranked by score, and a repeated sentence is kept once. Lists with no scores keep their order.
    An N-best folder is copied as it is.
    """
    import logging

    from asrboost.base.tally import Tally
    from asrboost.experiment.checks import check_own_folder
    from asrboost.fusion.weights import Weights
    from asrboost.nbest.folder import copy_nbest, is_nbest_folder, write_nbest
    from asrboost.nbest.formats import read_foreign
    from asrboost.nbest.formats.hypotheses import as_nbest
    from asrboost.nbest.style import Style, write_style
    from asrboost.text.normalise import normalise

    check_own_folder(nbest_dir, [Path(source)])
    if is_nbest_folder(Path(source)):
        copy_nbest(Path(source), nbest_dir)
        logging.getLogger(__name__).info("done: copied the N-best folder")
        return
    tally = Tally(max_lost)
    count = 0
    reordered = 0
    with write_nbest(nbest_dir, Weights(), aligned=False) as write:
        for key, hypotheses in progress(read_foreign(source)):
            if not hypotheses:
                tally.lose(key, "the list is empty")
                continue
            nbest = as_nbest(key, [(normalise(text, case, punctuation), score) for text, score in hypotheses])
            write(nbest, None)
            tally.done += 1
            count += len(nbest.ranks)
            reordered += -nbest.ac_costs[0] > hypotheses[0][1]
        if reordered:
            logging.getLogger(__name__).warning(
                "in %d lists the first hypothesis has not the highest score. If these are costs, negate them.",
                reordered,
            )
        tally.finish(f"{count} hypotheses")
    write_style(nbest_dir, Style(case, punctuation))
