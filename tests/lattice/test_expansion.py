from pathlib import Path

import numpy as np
import pytest
from lattice_twin import alignment_of, all_paths, path_costs, sentence
from toy import WORDS, add_align_lexicon

from asrboost.kaldi.codecs import LATTICE, MATRIX
from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs
from asrboost.lattice.folder import LatticeFolder
from asrboost.lm.arpa import read_arpa
from asrboost.nbest.segments import split_alignments

from support import alignment, load, put, save, three_state_model

SPELLINGS = {0: (1,), **dict(enumerate(WORDS.values(), 1))}
NAMES = ["<eps>", *WORDS]
EXPAND = ("expand-lattices", "exp/final.mdl", "lang", "ark:lat", "expanded")


@pytest.fixture
def lang(toy):
    add_align_lexicon()


def spoken(word, generator):
    """Return 12 transition-ids for a word, or for a pause."""
    lengths = [(4, 4, 4)] if not word else [generator.permutation([1, 2, 3]) for _ in range(2)]
    return alignment(zip(SPELLINGS[word], lengths, strict=True)).tolist()


def decoders_lattice(generator, slots=4, choices=3):
    """As after determinisation, each label is before, within or after its word's transition-ids."""
    arcs = []
    middle = slots + 1
    for slot in range(slots):
        for word in generator.choice(6, choices, replace=False).tolist():
            ids = spoken(word, generator)
            cut = generator.choice([0, 1, 5, 12])
            first, second = generator.permutation([word, 0]).tolist()
            arcs.append((slot, middle, first, *generator.uniform(0, 5, 2), ids[:cut]))
            arcs.append((middle, slot + 1, second, *generator.uniform(0, 5, 2), ids[cut:]))
            middle += 1
    return from_arcs(0, [*arcs, (slots, FINAL, 0, 0.5, 1.5, spoken(0, generator))])


def test_expansion_keeps_every_path_and_gives_each_its_own_segments_and_ngram_score(stage, lang):
    lattices = {f"u{seed}": decoders_lattice(np.random.default_rng(seed)) for seed in range(8)}
    save("lat", LATTICE, lattices)
    put("few", "".join(Path("data/train/text").read_text().splitlines(keepends=True)[:6]))
    stage("train-ngram", "-", "few", "lm.arpa")
    stage(*EXPAND, "--arpa", "lm.arpa")
    stage("score-ngram", "lm.arpa", "expanded", "ark:ngram")
    scorer = read_arpa("lm.arpa")
    ngram = load("ngram", MATRIX)
    expansions = dict(LatticeFolder(Path("expanded")).read())
    assert expansions.keys() == lattices.keys()
    for key, expanded in expansions.items():
        aligned = expanded.with_alignments(expanded.lattice)
        found = path_costs(aligned)
        wanted = path_costs(lattices[key])
        assert found.keys() == wanted.keys()
        np.testing.assert_allclose([found[path] for path in wanted], list(wanted.values()), atol=0.01)
        assert set(np.diff(aligned.offsets)) == {0, 12}
        rows = expanded.segmentation.segments
        assert len(np.unique(rows, axis=0)) == len(rows)
        for path in all_paths(aligned):
            ids = np.int32(alignment_of(aligned, path))
            alone = split_alignments(three_state_model(6), ids, np.array([len(ids)]), 1)
            ours = expanded.segments_of([np.array(path)])
            assert ours.segments[ours.indices].tolist() == alone.segments[alone.indices].tolist()
            words = [NAMES[word] for word in sentence(aligned, path)]
            assert ngram[key][path].sum(axis=0) == pytest.approx(scorer.score([words])[0], abs=1e-3)


def test_an_ngram_that_the_lattices_were_not_expanded_for_is_refused(stage, lang):
    save("lat", LATTICE, {"u": decoders_lattice(np.random.default_rng(0))})
    stage("train-ngram", "-", "data/train/text", "lm.arpa")
    stage(*EXPAND, "--no-phone-context")
    stage("score-ngram", "lm.arpa", "expanded", "ark:ngram", fails="u: the lattice was not expanded for this model")


def test_a_huge_lattice_is_pruned_to_the_limit_and_keeps_its_best_path(stage, lang):
    save("lat", LATTICE, {"u": decoders_lattice(np.random.default_rng(0), slots=300, choices=6)})
    stage("train-ngram", "-", "data/train/text", "lm.arpa")
    assert "pruned 1 lattices" in stage(*EXPAND, "--arpa", "lm.arpa", "--arcs-per-second", 1).err
    assert 300 < len(load("expanded/arcs.ark", LATTICE)["u"].words) <= 5000
    stage("decode-lattices", "--n", 1, "expanded", "out")
    stage("extract-nbest", "--n", 1, "exp/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    assert Path("out/nbest/text").read_text() == Path("nbest/text").read_text()


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        (
            [(0, 1, 1, 1.0, 1.0, [2]), (1, 0, 1, 1.0, 1.0, [2]), (1, FINAL, 0, 0.0, 0.0, [])],
            "u: the lattice has a cycle",
        ),
        ([(0, 1, 1, 1.0, 1.0, []), (1, FINAL, 0, 0.0, 0.0, [])], "u: the lattice has no alignments"),
        ([(0, 1, 1, 1.0, 1.0, [999]), (1, FINAL, 0, 0.0, 0.0, [])], "transition-ids that the model lacks"),
    ],
)
def test_an_unusable_lattice_is_refused_by_name(stage, lang, arcs, words):
    save("lat", LATTICE, {"u": from_arcs(0, arcs)})
    stage(*EXPAND, fails=words)
    assert not Path("expanded/lattices.yaml").exists()


def test_a_path_that_ends_within_a_word_is_kept(stage, lang):
    generator = np.random.default_rng(0)
    ids = spoken(1, generator) + spoken(3, generator)[:8]
    arcs = [(0, 1, 1, 1.0, 2.0, ids[:3]), (1, 2, 3, 1.0, 2.0, ids[3:]), (2, FINAL, 0, 0.0, 0.0, [])]
    save("lat", LATTICE, {"u": from_arcs(0, arcs)})
    stage(*EXPAND)
    _, expanded = next(LatticeFolder(Path("expanded")).read())
    assert list(path_costs(expanded.with_alignments(expanded.lattice))) == [((1, 3), tuple(ids))]
