"""A table of features in the place of a data folder."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import FINAL_MARK, DataDir
from asrboost.kaldi.tables import read_table, write_table

_BORROWED = ("text", "utt2spk", "wav.scp", "segments", "reco2file_and_channel", "utt2dur", "frame_shift")


@contextmanager
def as_data_folder(rspecifier: str, original: Path | None) -> Iterator[Path]:
    """Give a temporary data folder whose features are the table's, to be used as they are.

    The transcripts, speakers and audio are those of the folder ``original``. Without it, each key is a speaker.
    """
    with tempfile.TemporaryDirectory(prefix="asrboost") as name:
        folder = Path(name)
        try:
            keys = []
            with write_table(f"ark,scp:{folder}/feats.ark,{folder}/feats.scp", MATRIX) as write:
                for key, frames in read_table(rspecifier, MATRIX):
                    write(key, frames)
                    keys.append(key)
            for file in _BORROWED if original else ():
                if original and (DataDir(original).folder / file).exists():
                    (folder / file).symlink_to(original.absolute() / file)
            if not (folder / "utt2spk").exists():
                write_text(folder / "utt2spk", "".join(f"{key} {key}\n" for key in keys))
            write_text(folder / FINAL_MARK, "")
            yield folder
        except InputError as error:
            raise InputError(
                re.sub(rf"{re.escape(name)}(/feats\.scp(:[0-9]+)?)?", lambda _: rspecifier, str(error))
            ) from None
