"""Write a lang folder, with the files and the numbering of Kaldi's prepare_lang.sh."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from asrboost.base.folders import draft_folder
from asrboost.base.outputs import make_folder, write_text
from asrboost.kaldi.fst import Fst, write_fst
from asrboost.lm.dictionary import Dictionary
from asrboost.lm.graph_model import FILE_NAMES, GraphModel
from asrboost.lm.lexicon import disambiguation_numbers, lexicon_fst

_POSITIONS = {"": "nonword", "_B": "begin", "_E": "end", "_I": "internal", "_S": "singleton"}
Rows = Sequence[Sequence[object]]


class _PhoneInventory:
    """A dictionary's phones and pronunciations with their word-position marks, and the ids of phones and words."""

    def __init__(self, dictionary: Dictionary, positional: bool) -> None:
        self.silence_marks = list(_POSITIONS) if positional else [""]
        self.speech_marks = self.silence_marks[1:] if positional else [""]
        self.silent = [phone for row in dictionary.silences for phone in row]
        self.spoken = [phone for row in dictionary.nonsilences for phone in row]
        self.spellings = [_mark_positions(entry.phones) if positional else entry.phones for entry in dictionary.entries]
        self.disambig_numbers = disambiguation_numbers(self.spellings)
        # The last disambiguation symbol follows optional silence.
        self.disambig = [f"#{number}" for number in range(max(self.disambig_numbers) + 2)]
        self.phone_ids = _number(["<eps>", *self.marked(self.silent + self.spoken), *self.disambig])
        self.word_ids = _number(word_list(dictionary))

    def marked(self, phones: Iterable[str]) -> list[str]:
        """Return each phone with every position mark that it can have."""
        variants = []
        for phone in phones:
            marks = self.silence_marks if phone in self.silent else self.speech_marks
            variants += [phone + mark for mark in marks]
        return variants

    def ids(self, phones: Iterable[str]) -> list[int]:
        """Return the ids of marked phones."""
        return [self.phone_ids[phone] for phone in phones]


def lang_files(dictionary: Dictionary, positional: bool, silence_probability: float) -> dict[str, str | Fst]:
    """Return the contents of a lang folder by name. With ``positional``, phones show their place in the word."""
    inventory = _PhoneInventory(dictionary, positional)
    spoken_ids = inventory.ids(inventory.marked(inventory.spoken))
    silent_ids = inventory.ids(inventory.marked(inventory.silent))
    files: dict[str, str | Fst] = {
        "phones.txt": _lines(list(inventory.phone_ids.items())),
        "words.txt": _lines(list(inventory.word_ids.items())),
        "oov.txt": f"{dictionary.oov}\n",
        "oov.int": f"{inventory.word_ids[dictionary.oov]}\n",
        "topo": _topology(spoken_ids, silent_ids),
        "phones/wdisambig.txt": "#0\n",
        "phones/wdisambig_phones.int": f"{inventory.phone_ids['#0']}\n",
        "phones/wdisambig_words.int": f"{inventory.word_ids['#0']}\n",
    }
    files.update(_phone_list_files(dictionary, inventory))
    files.update(_tree_files(dictionary, inventory, positional))
    files.update(_align_lexicon_files(dictionary, inventory))
    if positional:
        files.update(_word_boundary_files(inventory))
    files["L.fst"] = _lexicon(dictionary, inventory, silence_probability, disambiguated=False)
    files["L_disambig.fst"] = _lexicon(dictionary, inventory, silence_probability, disambiguated=True)
    return files


def _txt_and_int(name: str, symbols: Rows, ids: Rows) -> dict[str, str]:
    return {f"phones/{name}.txt": _lines(symbols), f"phones/{name}.int": _lines(ids)}


def _phone_list_files(dictionary: Dictionary, inventory: _PhoneInventory) -> dict[str, str]:
    """Return the plain lists of phones, each as symbols, as ids, and as a colon-separated line."""
    lists = {
        "silence": inventory.marked(inventory.silent),
        "context_indep": inventory.marked(inventory.silent),
        "nonsilence": inventory.marked(inventory.spoken),
        "optional_silence": [dictionary.optional_silence],
        "disambig": inventory.disambig,
    }
    files: dict[str, str] = {}
    for name, phones in lists.items():
        ids = inventory.ids(phones)
        files |= _txt_and_int(name, [[phone] for phone in phones], [[phone_id] for phone_id in ids])
        files[f"phones/{name}.csl"] = ":".join(map(str, ids)) + "\n"
    return files


def _tree_files(dictionary: Dictionary, inventory: _PhoneInventory, positional: bool) -> dict[str, str]:
    """Return the phone sets, extra questions and roots from which a decision tree is grown."""
    sets = [inventory.marked(row) for row in dictionary.silences + dictionary.nonsilences]
    set_ids = [inventory.ids(row) for row in sets]
    questions = [inventory.marked(row) for row in dictionary.questions]
    if positional:
        questions += [[phone + mark for phone in inventory.spoken] for mark in inventory.speech_marks]
        questions += [[phone + mark for phone in inventory.silent] for mark in inventory.silence_marks]
    roots = [["shared", "split", *row] for row in sets]
    root_ids = [["shared", "split", *row] for row in set_ids]
    files = _txt_and_int("sets", sets, set_ids)
    files |= _txt_and_int("extra_questions", questions, [inventory.ids(row) for row in questions])
    files |= _txt_and_int("roots", roots, root_ids)
    return files


def _align_lexicon_files(dictionary: Dictionary, inventory: _PhoneInventory) -> dict[str, str]:
    """Return the lexicon that finds words in alignments. Each line has a word twice, and then its phones."""
    words = [entry.word for entry in dictionary.entries]
    pronunciations = set(zip(words, inventory.spellings, strict=True))
    pronunciations.add(("<eps>", (dictionary.optional_silence,)))
    symbols = []
    ids = []
    for word, phones in sorted(pronunciations):
        word_id = inventory.word_ids[word]
        symbols.append([word, word, *phones])
        ids.append([word_id, word_id, *inventory.ids(phones)])
    return _txt_and_int("align_lexicon", symbols, ids)


def _word_boundary_files(inventory: _PhoneInventory) -> dict[str, str]:
    phones = inventory.marked(inventory.silent + inventory.spoken)
    positions = [(phone, _POSITIONS.get(phone[-2:], "nonword")) for phone in phones]
    ids = [(inventory.phone_ids[phone], position) for phone, position in positions]
    return _txt_and_int("word_boundary", positions, ids)


def _lexicon(
    dictionary: Dictionary, inventory: _PhoneInventory, silence_probability: float, disambiguated: bool
) -> Fst:
    """Return L.fst, or with the disambiguation symbols, L_disambig.fst."""
    pronunciations = []
    for entry, phones, number in zip(dictionary.entries, inventory.spellings, inventory.disambig_numbers, strict=True):
        if disambiguated and number:
            phones = (*phones, inventory.disambig[number])
        pronunciations.append((inventory.word_ids[entry.word], tuple(inventory.ids(phones)), entry.probability))
    silence = [dictionary.optional_silence]
    backoff = None
    if disambiguated:
        silence.append(inventory.disambig[-1])
        backoff = (inventory.phone_ids["#0"], inventory.word_ids["#0"])
    return lexicon_fst(pronunciations, tuple(inventory.ids(silence)), silence_probability, backoff)


def word_list(dictionary: Dictionary) -> list[str]:
    """Return the symbols of words.txt, in the order of their ids."""
    return ["<eps>", *sorted({entry.word for entry in dictionary.entries}), "#0", "<s>", "</s>"]


def write_lang(folder: Path, files: dict[str, str | Fst], model: GraphModel | None = None) -> None:
    """Write a lang folder from the contents of its files, by name."""
    # Left from another lexicon, these would be misread.
    with draft_folder(folder, stale=("G.fst", *FILE_NAMES, "phones/word_boundary.*"), last="phones.txt") as draft:
        make_folder(draft / "phones")
        for name, content in files.items():
            if isinstance(content, str):
                write_text(draft / name, content)
            else:
                write_fst(draft / name, content)
        if model:
            write_fst(draft / "G.fst", model.grammar)
            model.write_arpas(draft)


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
    silence = [[(target, 0.25) for target in range(first, first + 4)] for first in (0, 1, 1, 1)]
    silence.append([(4, 0.75), (5, 0.25)])
    lines = ["<Topology>"]
    for phones, states in ((spoken, speech), (silent, silence)):
        lines += ["<TopologyEntry>", "<ForPhones>", " ".join(map(str, phones)), "</ForPhones>"]
        for state, transitions in enumerate(states):
            arcs = "".join(f"<Transition> {target} {probability} " for target, probability in transitions)
            lines.append(f"<State> {state} <PdfClass> {state} {arcs}</State>")
        lines += [f"<State> {len(states)} </State>", "</TopologyEntry>"]
    return "\n".join([*lines, "</Topology>", ""])
