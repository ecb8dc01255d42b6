"""Transcribed speech that a recogniser learns from, or is judged on."""

from dataclasses import dataclass

from asrboost.base.batches import evenly_spaced
from asrboost.base.tally import Tally
from asrboost.kaldi.datadir import BadSegmentError, DataDir
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.neural.recogniser import TrainableRecogniser, read_waveform


@dataclass(frozen=True)
class TranscribedSpeech:
    """The audio stays on the disk, and is read a batch at a time."""

    data: DataDir
    transcripts: Transcripts
    seconds: dict[str, float]

    @staticmethod
    def read(
        data: DataDir, recogniser: TrainableRecogniser, tally: Tally, limit: int | None = None
    ) -> "TranscribedSpeech":
        """Take the utterances that the recogniser can hear whole, or an even sample of ``limit`` of them."""
        transcripts = read_transcripts(data.file("text", "Adaptation needs the transcripts."))
        keys = evenly_spaced(sorted(transcripts), limit)
        audio_keys = set(data.audio_keys)
        seconds = {}
        for key in keys:
            try:
                if key not in audio_keys:
                    raise BadSegmentError("no audio")
                length = len(read_waveform(recogniser, data, key)) / recogniser.rate
                if length > recogniser.max_seconds and not limit:
                    raise BadSegmentError(f"longer than {recogniser.max_seconds:g} s. Cut it with a segments file")
                if not limit and not recogniser.can_learn(transcripts[key]):
                    raise BadSegmentError(
                        "its text has more tokens than the model can write. Cut it with a segments file"
                    )
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            seconds[key] = length
            tally.done += 1
        tally.check()
        return TranscribedSpeech(data, {key: transcripts[key] for key in seconds}, seconds)
