import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("split-alignments", "exp/tri1_ali/final.mdl 'ark:exp/tri1_ali/ali.*.gz' ark:train.segments")
@options.subsampling
@options.max_lost
@click.argument("model")
@click.argument("ali_rspec")
@click.argument("segments_wspec")
def command(
    frame_subsampling_factor: int | None, max_lost: float, model: str, ali_rspec: str, segments_wspec: str
) -> None:
    """Turn alignments into phone segments, with their neighbours and their three states.

    ALI_RSPEC may hold binary lattices, whose best paths are then taken.
    """
    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.tables import read_table, write_table
    from asrboost.kaldi.transitions import load_transition_model, subsampling_beside
    from asrboost.lattice.alignments import ALIGNMENT
    from asrboost.nbest.segments import SEGMENTS, segments_of

    transitions = load_transition_model(model)
    factor = frame_subsampling_factor or subsampling_beside(model)
    tally = Tally(max_lost)
    with write_table(segments_wspec, SEGMENTS) as write:
        for key, ids in progress(read_table(ali_rspec, ALIGNMENT)):
            if not len(ids):
                tally.lose(key, "the alignment is empty")
                continue
            with located(f"{ali_rspec}: {key}"):
                segments = segments_of(transitions, ids, factor)
            write(key, segments)
            tally.done += 1
        tally.finish()
