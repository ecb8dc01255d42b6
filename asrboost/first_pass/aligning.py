"""The inputs and outputs of the stage ``align``."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.folders import draft_folder
from asrboost.base.keys import file_name
from asrboost.base.outputs import make_folder, open_output, write_text
from asrboost.features.clock import Clock
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.textgrid import format_textgrid
from asrboost.hmm.timings import Timer
from asrboost.kaldi.ctm import Origin, format_ctm, origin_of, sort_ctm
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.kaldi.transitions import TransitionModel
from asrboost.nbest.folder import NBest
from asrboost.nbest.segments import END, PHONE, START, Segmentation, segments_of, split_alignments


def transcript_lists(data: DataDir, text: str | None) -> Iterator[NBest]:
    """Present each transcript as a list of one. An utterance with only features has an empty list."""
    transcripts = read_transcripts(text or data.file("text", "Alignment needs the transcripts."))
    # A table may be one job's share of the transcripts' utterances.
    for key in sorted(data.feature_index.keys() | (set() if data.is_final else transcripts.keys())):
        sentences = [transcripts[key]] if key in transcripts else []
        yield NBest(key, [1] * len(sentences), sentences, np.zeros(len(sentences)), np.zeros(len(sentences)))


def aligned_part(
    nbest: NBest, alignments: list[Ints | None], transitions: TransitionModel, subsampling: int
) -> tuple[NBest, Segmentation]:
    """Keep the hypotheses that were aligned, under their old ranks. A rank that is left out has an empty path."""
    found = {index: ids for index, ids in enumerate(alignments) if ids is not None}
    kept = list(found)
    ranks = [nbest.ranks[index] for index in kept]
    sentences = [nbest.sentences[index] for index in kept]
    lengths = np.zeros(ranks[-1], np.int32)
    lengths[np.array(ranks) - 1] = [len(ids) for ids in found.values()]
    segmentation = split_alignments(transitions, np.concatenate(list(found.values())), lengths, subsampling)
    return NBest(nbest.utterance, ranks, sentences, nbest.lm_costs[kept], nbest.ac_costs[kept]), segmentation


class TimeWriter:
    """Writes those of the word CTM, the phone CTM and the TextGrids that were asked for."""

    def __init__(
        self,
        stack: ExitStack,
        aligner: SentenceAligner,
        lang: Path,
        data: DataDir,
        subsampling: int,
        ctms: tuple[str | None, str | None],
        textgrids: Path | None,
    ) -> None:
        self._clock = Clock(data)
        self._timer = Timer(lang, self._clock.period * subsampling) if any(ctms) or textgrids else None
        self._lines: tuple[list[bytes], list[bytes]] = ([], [])
        self._sinks = [stack.enter_context(open_output(name)) if name else None for name in ctms]
        self._aligner = aligner
        self._data = data
        self._textgrids = None
        if textgrids:
            make_folder(textgrids)  # Jobs share it, so none may take it for its own and remove it.
            self._textgrids = stack.enter_context(draft_folder(textgrids))

    def write(self, utterance: str, key: str, words: list[str], ids: Ints) -> None:
        """Write the times of one alignment.

        ``key`` is the utterance's, or that of one of its hypotheses, whose times count from the utterance.
        """
        if not self._timer:
            return
        rows = segments_of(self._aligner.transitions, ids, 1)
        known = self._aligner.vocabulary.known(words)
        timings = self._timer.time(rows[:, PHONE], rows[:, START], rows[:, END], known, words)
        origin = origin_of(self._data, utterance) if key == utterance else Origin(key)
        aligned = timings.phones[-1][1]
        duration = aligned
        ends_in_word = bool(timings.words) and timings.words[-1][1] == aligned
        if self._textgrids or self._sinks[1] or ends_in_word:  # Otherwise the audio need not be read.
            duration = self._clock.duration(utterance, aligned)
        for sink, held, intervals in zip(self._sinks, self._lines, (timings.words, timings.phones), strict=True):
            if sink and key == utterance:
                held.extend(format_ctm(origin, intervals, duration))
            elif sink:
                sink.write(b"".join(format_ctm(origin, intervals, duration)))
        if self._textgrids:
            write_text(self._textgrids / file_name(key, ".TextGrid"), format_textgrid(timings, duration))

    def finish(self) -> None:
        """Write the utterances' CTM lines, in the order that sclite needs."""
        for sink, held in zip(self._sinks, self._lines, strict=True):
            if sink:
                sink.write(sort_ctm(held))
