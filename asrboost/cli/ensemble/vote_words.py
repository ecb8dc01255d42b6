import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("vote-words", "1/text 2/text 3/text text")
@options.importance
@options.utterances
@click.argument("texts", nargs=-1, required=True)
@click.argument("text_out")
def command(importance: tuple[str, ...], utterances: str | None, texts: tuple[str, ...], text_out: str) -> None:
    """Align several systems' hypotheses with each other, and vote on each word, as NIST's rover does.

    Among equal votes, the earliest system wins. One that lacks an utterance has no vote on it.
    """
    from asrboost.base.tally import Tally
    from asrboost.ensemble.reweight import read_importances
    from asrboost.ensemble.rover import vote_words
    from asrboost.kaldi.transcripts import read_transcripts, write_transcripts
    from asrboost.metrics.wer import check_comparable

    systems = [read_transcripts(name) for name in texts]
    votes = read_importances(importance, len(texts))
    tally = Tally()
    for name, system in zip(texts[1:], systems[1:], strict=True):
        check_comparable(systems[0], system, (texts[0], name))
    chosen = {}
    for key in progress({key for system in systems for key in system}):
        present = [index for index, system in enumerate(systems) if key in system]
        chosen[key] = vote_words([systems[index][key] for index in present], votes[present].tolist())
        tally.done += 1
    expected = read_transcripts(utterances) if utterances else {}
    for key in sorted(expected.keys() - chosen.keys()):
        tally.lose(key, "no system has it, so its hypothesis is empty")
        chosen[key] = []
    tally.finish()
    write_transcripts(text_out, chosen)
