"""The quick reader of N-best folders must give what the general one gives, or leave the folder to it."""

import random
from pathlib import Path

import pytest

from asrboost import InputError
from asrboost.nbest.folder import read_nbest
from asrboost.nbest.plain import is_plain, plain_sizes

FILES = ("text", "lm_cost", "ac_cost")
WORDS = ["a", "bb", "語", "x-1", "no\u00a0break", "12"]
NUMBERS = ["0", "-1.5", "2e-3", "1e+10", "007"]
CHANGES = [" ", "\t", "\r", "\n", "-", "0", "1", "e999", "\ufeff", "\x1f", "\u3000", "[", "nan", ""]


def random_files(generator, lists):
    keys = [f"{name}-{rank}" for name in lists for rank in range(1, generator.randint(2, 13))]
    text = [" ".join([key, *generator.choices(WORDS, k=generator.randrange(5))]) for key in keys]
    return [text, *([f"{key} {generator.choice(NUMBERS)}" for key in keys] for _ in range(2))]


def write(files):
    for name, lines in zip(FILES, files, strict=True):
        Path(name).write_text("".join(f"{line}\n" for line in lines))


def outcome(settled):
    try:
        lists = read_nbest(Path(), settled=settled)
        return [(one.utterance, one.ranks, one.sentences, list(one.lm_costs), list(one.ac_costs)) for one in lists]
    except InputError as error:
        return str(error)


def general_outcome(monkeypatch, settled):
    with monkeypatch.context() as patch:
        patch.setattr("asrboost.nbest.folder.plain_sizes", lambda _: None)
        return outcome(settled)


def test_lists_that_cross_blocks_are_read_the_quick_way(monkeypatch):
    write(random_files(random.Random(0), [f"u-{index:04}" for index in range(3000)]))
    assert is_plain(Path(), plain_sizes(Path("text")))
    assert outcome(True) == general_outcome(monkeypatch, True)
    assert len(outcome(True)) == 3000


@pytest.mark.parametrize("seed", range(4))
def test_a_changed_folder_gives_the_general_lists_or_the_general_error(monkeypatch, seed):
    generator = random.Random(seed)
    quick = 0
    for _ in range(100):
        files = random_files(generator, generator.sample(["u", "u-1", "話", "v"], 3))
        first, second = generator.sample(range(len(files[0])), 2)
        change = generator.choice([*CHANGES, "swap", "repeat", "drop"])
        place = generator.randrange(9)
        for lines in generator.choice([files, [generator.choice(files)]]):
            if change == "swap":
                lines[first], lines[second] = lines[second], lines[first]
            elif change == "repeat":
                lines.insert(first, lines[second])
            elif change == "drop":
                del lines[first]
            else:
                lines[first] = lines[first][:place] + change + lines[first][place:]
        write(files)
        sizes = plain_sizes(Path("text"))
        quick += bool(sizes) and is_plain(Path(), sizes)
        for settled in (False, True):
            assert outcome(settled) == general_outcome(monkeypatch, settled)
    assert 5 < quick < 60
