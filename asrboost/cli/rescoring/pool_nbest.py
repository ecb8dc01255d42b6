from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("pool-nbest", "nbest_dev nbest ark:log_posteriors pooled")
@click.option("--added", type=click.IntRange(0), default=20, help="Add from among so many of our own best hypotheses.")
@click.option(
    "--original-lists",
    type=options.PATH,
    metavar="DIR",
    help="Add as a further part the log posteriors in this N-best folder of the recogniser before its adaptation.",
)
@options.max_lost
@click.argument("outside_dir", type=options.PATH)
@click.argument("own_dir", type=options.PATH)
@click.argument("posteriors_rspec")
@click.argument("nbest_dir", type=options.PATH)
def command(
    added: int,
    original_lists: Path | None,
    max_lost: float,
    outside_dir: Path,
    own_dir: Path,
    posteriors_rspec: str,
    nbest_dir: Path,
) -> None:
    """Add the best hypotheses of a rescored first pass to another recogniser's lists.

    POSTERIORS_RSPEC is what rescore-nbest wrote for OWN_DIR with --totals-out. The pooled lists have each hypothesis's
    log posterior there, and whether it was added, as parts of its score.
    """
    import numpy as np

    from asrboost.base.folders import check_own_folder
    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import join_scores
    from asrboost.fusion.pooling import list_posteriors, pool_lists
    from asrboost.nbest.extras import Extras, read_extras, write_extras
    from asrboost.nbest.folder import NBest, read_nbest, read_scales, write_nbest

    check_own_folder(nbest_dir, (outside_dir, own_dir))
    scored = join_scores(read_nbest(own_dir), {"posteriors": posteriors_rspec})
    own = {nbest.utterance: (nbest, scores["posteriors"][:, 0]) for nbest, scores in scored}
    originals = (
        {nbest.utterance: list_posteriors(nbest) for nbest in read_nbest(original_lists)} if original_lists else {}
    )
    outside_extras = read_extras(outside_dir)
    extras = Extras(outside_extras.originals)
    tally = Tally(max_lost)
    with write_nbest(nbest_dir, read_scales(outside_dir), aligned=False) as write:

        def pool(outside: NBest) -> None:
            original = originals.get(outside.utterance, {}) if original_lists else None
            pooled, parts = pool_lists(outside, outside_extras, own.pop(outside.utterance, None), added, original)
            write(pooled, None)
            for key, row in zip(pooled.keys, parts, strict=True):
                extras.add_parts(key, row)

        for outside in progress(read_nbest(outside_dir)):
            pool(outside)
            tally.done += 1
        for key, (nbest, posteriors) in list(own.items()):
            tally.lose(key, f"not in {outside_dir}, so only our own hypotheses are pooled")
            pool(NBest(key, [1], [nbest.sentences[int(posteriors.argmax())]], np.zeros(1), np.zeros(1)))
        tally.finish()
    write_extras(nbest_dir, extras)
