"""Turn any audio into segments of timed, written words."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import BinaryIO

import soundfile

from asrboost.base.errors import InputError, located
from asrboost.features.conversion import AudioStream
from asrboost.features.settings import KALDI_RATE, read_settings
from asrboost.fusion.combine import Ranked
from asrboost.rescorer.listening import SOUND, Listener
from asrboost.rescorer.loaded import LoadedRescorer
from asrboost.rescorer.loaded_lattices import LatticePass
from asrboost.rescorer.speaker_history import SpeakerHistory
from asrboost.scorers._speech import Speech
from asrboost.text.scripts import join_written
from asrboost.text.writer import Writer
from asrboost.text.written import without_markup
from asrboost.transcribe.first_pass import FirstPass
from asrboost.transcribe.model_folder import TranscriptionModel, read_model
from asrboost.transcribe.pieces import Piece, speech_pieces
from asrboost.transcribe.prose import ProseSource
from asrboost.transcribe.segments import Segment, Word
from asrboost.transcribe.timing import WordTimer
from asrboost.transcribe.voice import NoDetector, new_detector

Audio = str | Path | BinaryIO
Progress = Callable[[float, float | None], None]
"""It is told the seconds of audio that are done, and those of the whole, if they are known."""
_MAX_SECONDS = 12.0
"""A list of longer sentences varies in too few of their words."""


class Transcriber:
    """A trained recogniser with all its rescoring. Each thread needs its own."""

    def __init__(self, model: TranscriptionModel) -> None:
        self._rescorer = rescorer = LoadedRescorer(model.plan)
        plan = rescorer.plan
        self._conventions = model.conventions
        self._rate = int(read_settings(model.features.stem, model.features, int(KALDI_RATE))["sample_frequency"])
        self._listener = Listener(plan, model.features)
        self._first_pass = first_pass = FirstPass(model.first_pass, plan.config)
        self._lattices = None
        if plan.uses_first_pass:
            self._lattices = LatticePass(rescorer.passes[0], model.first_pass / "final.mdl", first_pass.graph)
        self._adapts = plan.adapted or (first_pass.is_adapted and plan.uses_first_pass)
        self._timer = WordTimer(first_pass, plan.folder)
        self._prose = ProseSource(model.prose, rescorer) if model.prose else None

    @classmethod
    def load(cls, folder: str | Path) -> "Transcriber":
        """Load WORK/model of a recipe, or its whole work folder."""
        return cls(read_model(Path(folder).absolute()))

    def transcribe(self, audio: Audio, detect_voice: bool = True) -> list[Segment]:
        """Return the segments of an audio or video file, which is named or open for reading bytes.

        Without ``detect_voice`` all sound is taken for speech, as singing or whispering may need.
        """
        return list(self.stream(audio, detect_voice))

    def stream(self, audio: Audio, detect_voice: bool = True, progress: Progress | None = None) -> Iterator[Segment]:
        """Yield each segment as soon as it is recognised. Memory does not grow with the audio's length."""
        source = AudioStream(Path(audio) if isinstance(audio, str) else audio, self._rate, progress)
        writer = Writer(self._conventions)
        history = SpeakerHistory()
        detector = new_detector() if detect_voice else NoDetector()
        for piece in speech_pieces(source, self._rate, detector, _MAX_SECONDS):
            with located(f"{source.name}, at {piece.start:.0f} s"):
                spoken, prose = self._recognise(piece, history)
            if spoken:
                yield _written(spoken, writer, piece.ends_at_pause, prose)

    def _recognise(self, piece: Piece, history: SpeakerHistory) -> tuple[list[Word], str | None]:
        """Return a piece's words, less any tags, and the prose to write them by."""
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            sound = io.BytesIO()  # Given a file, the library would wait for the disk.
            soundfile.write(sound, piece.samples, self._rate, "FLOAT", format="WAV")
            try:
                (scratch / SOUND).write_bytes(sound.getvalue())
            except OSError:
                raise InputError(f"cannot write to {scratch}. Set TMPDIR to a folder with room.") from None
            adapt = partial(self._first_pass.adapt, history) if self._adapts else None
            speech = self._listener.hear(scratch, adapt, history)
            ranked = self._choose(speech)
            if not ranked or not ranked.words:
                return [], None
            times = self._timer.time(ranked.words, speech.data)
            prose = self._prose.text(speech, ranked.words) if self._prose else None
        confidences = self._rescorer.passes[-1].confidences(ranked).tolist()
        return [
            Word(plain, round(piece.start + start, 3), round(piece.start + end, 3), round(confidence, 3))
            for (start, end, word), confidence in zip(times, confidences, strict=True)
            if (plain := without_markup(word))
        ], prose

    def _choose(self, speech: Speech) -> Ranked | None:
        own = None
        if self._lattices and (lattice := self._first_pass.decode(speech.data)):
            own = self._lattices.rescore(lattice, speech)
        return self._rescorer.pool(own, speech, None)[0] if self._rescorer.plan.passes[1:] else own


def _written(spoken: list[Word], writer: Writer, ends_at_pause: bool, prose: str | None) -> Segment:
    """A written word that stands for several is right if all of them are."""
    pauses = [after.start - before.end for before, after in pairwise(spoken)]
    remaining = iter(spoken)
    words = []
    for count, text in writer.write([word.text for word in spoken], pauses, ends_at_pause, prose):
        parts = list(islice(remaining, count))
        confidence = max(round(math.prod(part.confidence for part in parts), 3), 0.001)
        words.append(Word(text, parts[0].start, parts[-1].end, confidence))
    return Segment(join_written([word.text for word in words]), words[0].start, words[-1].end, words, spoken)
