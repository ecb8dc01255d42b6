from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("pool-nbest", "nbest_dev nbest ark:log_posteriors pooled")
@click.option("--added", type=click.IntRange(0), default=20, help="Add from among so many of each source's best.")
@click.option(
    "--own-lists",
    type=(str, options.PATH, str),
    multiple=True,
    metavar="NAME DIR RSPEC",
    help="Also add from this N-best folder, whose log posteriors become the part NAME_log_posterior. Repeatable.",
)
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
    own_lists: tuple[tuple[str, Path, str], ...],
    original_lists: Path | None,
    max_lost: float,
    outside_dir: Path,
    own_dir: Path,
    posteriors_rspec: str,
    nbest_dir: Path,
) -> None:
    """Add the best hypotheses of a rescored first pass, and of other searches, to another recogniser's lists.

    POSTERIORS_RSPEC is what rescore-nbest wrote for OWN_DIR with --totals-out. The pooled lists have each hypothesis's
    log posterior there, and whether it was added, as parts of its score. OUTSIDE_DIR or OWN_DIR may be '-' for none.
    With no outside lists, the pool is ranked by the sources' mean posterior.
    """
    import numpy as np

    from asrboost.base.folders import check_own_folder
    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import join_scores
    from asrboost.fusion.pooling import Posteriors, list_posteriors, pool_lists, pool_own_lists, source_posteriors
    from asrboost.nbest.extras import Extras, read_extras, write_extras
    from asrboost.nbest.folder import NBest, read_nbest, read_scales, write_nbest
    from asrboost.nbest.scales import Scales

    given = [source for source in (("first_pass", own_dir, posteriors_rspec), *own_lists) if str(source[1]) != "-"]
    has_outside = str(outside_dir) != "-"
    if not (given or has_outside) or len({name for name, _, _ in given}) < len(given):
        raise click.UsageError("give some lists to pool, and each of --own-lists a name of its own.")
    check_own_folder(nbest_dir, (outside_dir, *(folder for _, folder, _ in given)))
    own: dict[str, dict[str, Posteriors]] = {}
    nothing: dict[str, Posteriors] = {name: {} for name, _, _ in given}
    for name, folder, rspecifier in given:
        for nbest, scores in join_scores(read_nbest(folder), {"posteriors": rspecifier}):
            own.setdefault(nbest.utterance, dict(nothing))[name] = source_posteriors(nbest, scores["posteriors"][:, 0])
    originals = (
        {nbest.utterance: list_posteriors(nbest) for nbest in read_nbest(original_lists)} if original_lists else {}
    )
    outside_extras = read_extras(outside_dir)
    extras = Extras(outside_extras.originals)
    tally = Tally(max_lost)
    with write_nbest(nbest_dir, read_scales(outside_dir) if has_outside else Scales(), aligned=False) as write:

        def keep(pooled: NBest, parts: list[dict[str, float]]) -> None:
            write(pooled, None)
            for key, row in zip(pooled.keys, parts, strict=True):
                extras.add_parts(key, row)

        def pool(outside: NBest) -> None:
            original = originals.get(outside.utterance, {}) if original_lists else None
            keep(*pool_lists(outside, outside_extras, own.pop(outside.utterance, nothing), added, original))

        for outside in progress(read_nbest(outside_dir) if has_outside else ()):
            pool(outside)
            tally.done += 1
        for key, sources in list(own.items()):
            if has_outside:
                tally.lose(key, f"not in {outside_dir}, so only our own hypotheses are pooled")
                best = pool_own_lists(key, sources, 1)[0].sentences[0]
                pool(NBest(key, [1], [best], np.zeros(1), np.zeros(1)))
            else:
                keep(*pool_own_lists(key, sources, added))
                tally.done += 1
        tally.finish()
    write_extras(nbest_dir, extras)
