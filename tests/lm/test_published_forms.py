import math
from pathlib import Path

import pytest
from ngram_twin import as_dicts

from asrboost.base.errors import InputError
from asrboost.kaldi.lang import load_lang
from asrboost.lm.arpa import read_arpa
from asrboost.lm.dictionary import load_dictionary
from asrboost.lm.grammar import grammar_fst
from asrboost.lm.ngrams import Ngrams
from asrboost.lm.perplexity import SentenceCosts
from asrboost.lm.vocabulary import Vocabulary

from support import put

ARPA = (
    "\\data\\\nngram 1=4\nngram 2=2\n\n\\1-grams:\n-99 <s> -0.3\n-0.5 </s>\n-0.5 A -0.3\n-0.6 B -0.3\n\n"
    "\\2-grams:\n-0.2 <s> A\n-0.3 A B\n\n\\end\\\n"
)
TRIGRAMS = ARPA.replace("2=2", "2=2\nngram 3=1")


def entries_of(path):
    entries = load_dictionary(Path(path), None).entries
    return [(entry.word, " ".join(entry.phones), entry.probability) for entry in entries if entry.word != "<UNK>"]


@pytest.mark.parametrize(
    ("text", "log10"),
    [
        (ARPA.replace("1=4", "1=5").replace("2=2", "2=3"), -1.3),
        (ARPA.replace("ngram 1=4\nngram 2=2", "ngram 2 = 2\nmade by hand\nngram 1=4"), -1.3),
        (ARPA.replace("2=2", "2=3").replace("-0.3 A B", "-0.3 A B\n-0.9 A B"), -1.3),
        (ARPA.replace("-0.3 A B", "-120 A B"), -121),
        (TRIGRAMS.replace("3=1", "3=0").replace("A B", "A B -0.25"), -1.55),
        (TRIGRAMS.replace("-0.2 <s> A\n", "").replace("\\end", "\\3-grams:\n-0.1 <s> A B\n\\end"), -1.9),
    ],
    ids=["fewer", "header", "repeated", "tiny", "empty order", "no history"],
)
def test_an_arpa_file_that_kaldi_reads_scores_as_its_grammar_does(text, log10):
    model = read_arpa(put("lm", text))
    assert model.score([["A", "B"]]).tolist() == [[pytest.approx(log10 * math.log(10)), 0]]
    grammar = grammar_fst(Ngrams.of(model), dict(enumerate(["<eps>", "A", "B", "#0"])))
    assert SentenceCosts(grammar).cost([1, 2]) == pytest.approx(-log10 * math.log(10), 1e-5)


def test_a_model_without_the_end_of_sentences_is_named():
    with pytest.raises(InputError, match="no unigram </s>"):
        read_arpa(put("lm", ARPA.replace("-0.5 </s>\n", "")))


def test_plain_sentences_keep_their_first_words(stage):
    put("corpus", "open the gate\nshut the door\n<s> open the door </s>\nopen it\n")
    stage("train-ngram", "--no-ids", "-", "corpus", "lm")
    assert {ngram[1] for ngram in as_dicts(Ngrams.of(read_arpa("lm")))[1] if ngram[0] == "<s>"} == {"open", "shut"}
    stage("train-ngram", "-", "corpus", "lm", fails="--no-ids")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# my words\na AH0 # place, french\na(2) EY1 #x\n", [("a", "AH0", 1), ("a", "EY1", 1)]),
        (b";;; # CMUdict\n#HASH  HH AE1 SH\n\xc0(1)  AA1\n", [("#HASH", "HH AE1 SH", 1), ("À", "AA1", 1)]),
        ("a 1 x\nb 1 y\n", [("a", "x", 1), ("b", "y", 1)]),
        ("a\t0.5\t0.1\t1.2\t1\tx y\nb\t1e-2\ty\nc\tx\n", [("a", "x y", 0.5), ("b", "y", 0.01), ("c", "x", 1)]),
        ("oft 9 f t 6\nehe e: @\n", [("oft", "9 f t 6", 1), ("ehe", "e: @", 1)]),
    ],
)
def test_comments_and_probabilities_are_not_phones(text, expected):
    assert entries_of(put("lexicon", text)) == expected


@pytest.mark.parametrize("line", ["a 12 x", "a x 1", "a 0,5 x", "a -0.7 x", "a 1 1 1 1 1 x"])
def test_other_numbers_in_a_lexicon_are_refused(line):
    with pytest.raises(InputError, match=r"lexicon:1: .*probabilit"):
        entries_of(put("lexicon", line))


def test_the_lexicons_of_a_dict_folder_must_agree():
    Path("dict").mkdir()
    for name, text in {"silence_phones": "SIL", "optional_silence": "SIL", "nonsilence_phones": "x\n1"}.items():
        put(f"dict/{name}.txt", text)
    put("dict/lexicon.txt", "<UNK> SIL\na 1 x\n")
    put("dict/lexiconp.txt", "a 0.5 1 x\n<UNK> 1 SIL\n")
    put("dict/lexiconp_silprob.txt", "a 0.5 0.2 1 1 1 x\n<UNK> 1 0.2 1 1 SIL\n")
    assert entries_of("dict") == [("a", "1 x", 0.5)]
    put("dict/lexicon.txt", "<UNK> SIL\na 1 x\nb x\n")
    with pytest.raises(InputError, match=r"lexiconp\.txt does not fit lexicon\.txt: only lexicon\.txt has 'b x'"):
        entries_of("dict")


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("phones/align_lexicon.txt", "<UNK> <UNK> #1 #2 #3", "--unk-fst"),
        ("phones.txt", "#nonterm_bos 99", "nonterminals"),
    ],
)
def test_an_unsupported_lang_folder_is_refused_by_name(stage, name, line, cause):
    put("lexicon", "a x\n")
    stage("prepare-lang", "lexicon", "lang")
    put(f"lang/{name}", Path("lang", name).read_text() + line + "\n")
    for read in (load_lang, Vocabulary):
        with pytest.raises(InputError, match=cause):
            read(Path("lang"))
    stage("build-graph", "lang", "model", "graph", fails=cause)
