"""Write a lang folder, with the files and the numbering of Kaldi's prepare_lang.sh."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from asrboost.base.folders import draft_folder
from asrboost.base.outputs import make_folder, write_text
from asrboost.kaldi.fst import Fst, write_fst
from asrboost.lm.dictionary import Dictionary
from asrboost.lm.lexicon import disambiguation_numbers, lexicon_fst

_POSITIONS = {"": "nonword", "_B": "begin", "_E": "end", "_I": "internal", "_S": "singleton"}
Rows = Sequence[Sequence[object]]


def lang_files(dictionary: Dictionary, positional: bool, silence_probability: float) -> dict[str, str | Fst]:
    """Return the contents of a lang folder by name. With ``positional``, phones show their place in the word."""
    marks = list(_POSITIONS) if positional else [""]
    speech_marks = marks[1:] or marks
    silent = [phone for row in dictionary.silences for phone in row]
    spoken = [phone for row in dictionary.nonsilences for phone in row]

    def marked(row: Iterable[str]) -> list[str]:
        return [phone + mark for phone in row for mark in (marks if phone in silent else speech_marks)]

    spellings = [_mark_positions(entry.phones) if positional else entry.phones for entry in dictionary.entries]
    numbers = disambiguation_numbers(spellings)
    markers = [f"#{number}" for number in range(max(numbers) + 2)]  # The last follows optional silence.
    phones = _number(["<eps>", *marked(silent + spoken), *markers])
    words = _number(word_list(dictionary))
    sets = [marked(row) for row in dictionary.silences + dictionary.nonsilences]
    questions = [marked(row) for row in dictionary.questions]
    if positional:
        questions += [[phone + mark for phone in spoken] for mark in speech_marks]
        questions += [[phone + mark for phone in silent] for mark in marks]
    silence = dictionary.optional_silence

    files: dict[str, str | Fst] = {
        "phones.txt": _lines(list(phones.items())),
        "words.txt": _lines(list(words.items())),
        "oov.txt": f"{dictionary.oov}\n",
        "oov.int": f"{words[dictionary.oov]}\n",
        "topo": _topology(*([phones[phone] for phone in marked(group)] for group in (spoken, silent))),
        "phones/wdisambig.txt": "#0\n",
        "phones/wdisambig_phones.int": f"{phones['#0']}\n",
        "phones/wdisambig_words.int": f"{words['#0']}\n",
    }

    def add(name: str, rows: Sequence[Sequence[str]], before: Sequence[Sequence[str]] | None = None) -> None:
        heads = list(zip(before or [[]] * len(rows), rows, strict=True))
        spell = {} if name == "roots" else words
        files[f"phones/{name}.txt"] = _lines([[*head, *row] for head, row in heads])
        files[f"phones/{name}.int"] = _lines(
            [[*(spell.get(word, word) for word in head), *(phones[phone] for phone in row)] for head, row in heads]
        )

    lists = {"silence": marked(silent), "context_indep": marked(silent), "nonsilence": marked(spoken)}
    for name, members in (lists | {"optional_silence": [silence], "disambig": markers}).items():
        add(name, [[phone] for phone in members])
        files[f"phones/{name}.csl"] = ":".join(str(phones[phone]) for phone in members) + "\n"
    add("sets", sets)
    add("extra_questions", questions)
    add("roots", sets, [["shared", "split"]] * len(sets))
    aligned = sorted(
        {("<eps>", (silence,)), *zip((entry.word for entry in dictionary.entries), spellings, strict=True)}
    )
    add("align_lexicon", [spelling for _, spelling in aligned], [[word, word] for word, _ in aligned])
    if positional:
        places = [(phone, _POSITIONS.get(phone[-2:], "nonword")) for phone in marked(silent + spoken)]
        files["phones/word_boundary.txt"] = _lines(places)
        files["phones/word_boundary.int"] = _lines([(phones[phone], place) for phone, place in places])

    for name, disambiguated in (("L.fst", False), ("L_disambig.fst", True)):
        tails = [(markers[number],) if number and disambiguated else () for number in numbers]
        pronunciations = [
            (words[entry.word], tuple(phones[phone] for phone in spelling + tail), entry.probability)
            for entry, spelling, tail in zip(dictionary.entries, spellings, tails, strict=True)
        ]
        pause = (phones[silence], phones[markers[-1]]) if disambiguated else (phones[silence],)
        backoff = (phones["#0"], words["#0"]) if disambiguated else None
        files[name] = lexicon_fst(pronunciations, pause, silence_probability, backoff)
    return files


def word_list(dictionary: Dictionary) -> list[str]:
    return ["<eps>", *sorted({entry.word for entry in dictionary.entries}), "#0", "<s>", "</s>"]


def write_lang(folder: Path, files: dict[str, str | Fst]) -> None:
    # Left from another lexicon, these would be misread.
    with draft_folder(folder, stale=("G.fst", "phones/word_boundary.*"), last="phones.txt") as draft:
        make_folder(draft / "phones")
        for name, content in files.items():
            if isinstance(content, str):
                write_text(draft / name, content)
            else:
                write_fst(draft / name, content)


def _mark_positions(phones: tuple[str, ...]) -> tuple[str, ...]:
    marks = ["_S"] if len(phones) == 1 else ["_B", *["_I"] * (len(phones) - 2), "_E"]
    return tuple(phone + mark for phone, mark in zip(phones, marks, strict=True))


def _number(symbols: list[str]) -> dict[str, int]:
    return {symbol: index for index, symbol in enumerate(symbols)}


def _lines(rows: Rows) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _topology(spoken: list[int], silent: list[int]) -> str:
    """Speech has three states in a row. Silence has five, of which the middle three may come in any order."""
    speech = [[(state, 0.75), (state + 1, 0.25)] for state in range(3)]
    silence = [[(target, 0.25) for target in range(first, first + 4)] for first in (0, 1, 1, 1)] + [
        [(4, 0.75), (5, 0.25)]
    ]
    lines = ["<Topology>"]
    for phones, states in ((spoken, speech), (silent, silence)):
        lines += ["<TopologyEntry>", "<ForPhones>", " ".join(map(str, phones)), "</ForPhones>"]
        for state, transitions in enumerate(states):
            arcs = "".join(f"<Transition> {target} {probability} " for target, probability in transitions)
            lines.append(f"<State> {state} <PdfClass> {state} {arcs}</State>")
        lines += [f"<State> {len(states)} </State>", "</TopologyEntry>"]
    return "\n".join([*lines, "</Topology>", ""])
