"""A Kaldi data folder as a corpus to import, for its audio's rates or to split it."""

import re
from collections.abc import Iterator
from pathlib import Path

from asrboost.corpora.layouts.entries import Entry
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.transcripts import read_transcripts


def read_data_folder(folder: Path, root: Path) -> Iterator[Entry]:
    """Yield the transcribed utterances. A relative path may start from here, from ``root`` or from above that."""
    data = DataDir(folder)
    speakers = data.speakers if (folder / "utt2spk").exists() else {}
    with_audio = set(data.audio_keys)
    for key, words in read_transcripts(folder / "text").items():
        if key not in with_audio:
            yield Entry(str(folder / "text"), None, "", name=key)
            continue
        recording = data.recording(key)
        audio: Path | str | None = recording.target
        if not re.search(r"\|$|:[0-9]+$", recording.target):
            places = (start / recording.target for start in (Path(), folder, root, root.absolute().parent))
            audio = next((path for path in places if path.is_file()), None)
        is_segment = data.segment(key) is not None
        yield Entry(
            recording.place,
            audio,
            " ".join(words),
            name=key if audio else recording.target,
            speaker=None if speakers.get(key) == key else speakers.get(key),
            start=recording.start if is_segment else None,
            end=recording.end,
            channel=recording.channel or None,
        )
