import shutil
from pathlib import Path

import numpy as np
import pytest

from asrboost.ensemble.reference import CompetitorFinder
from asrboost.fusion.weights import first_pass_weights
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.scorer import GmmFolder, StateScorer
from asrboost.hmm.search import AlignOptions
from asrboost.hmm.timings import Timer
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.symbols import read_phones
from asrboost.nbest.folder import read_aligned

from support import put, script


def test_a_reference_that_is_aligned_in_gets_the_decoders_costs(stage, trained):
    stage("decode-speech", "--acoustic-scale", 0.1, "tri", "tri/graph/HCLG.fst", "data/dev", "ark:lat")
    stage("extract-nbest", "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    scorer = StateScorer(GmmFolder(Path("tri")), DataDir(Path("data/dev")), None)
    aligner = SentenceAligner(Path("tri"), Path("lang"), scorer, AlignOptions())
    finder = CompetitorFinder(aligner, Path("lang"), first_pass_weights(Path("nbest")), 1)
    nbest, paths = next(item for item in read_aligned(Path("nbest")) if len(item[0].ranks) > 1)
    found, _ = finder.align(nbest.utterance, nbest.sentences[1])
    assert [*found.lm_costs, *found.ac_costs] == pytest.approx([nbest.lm_costs[1], nbest.ac_costs[1]], abs=0.02)
    listed, added = (finder.find(nbest.top(count), paths, nbest.sentences[1]) for count in (2, 1))
    assert finder.added == 1 and added == pytest.approx(listed, abs=0.01)


@pytest.mark.long
def test_boosting_resumes_at_the_model_that_it_reached_and_its_lists_have_alignments(trained):
    text = Path("data/train/text")
    put(text, text.read_text().replace(" AE", " OU", 4))  # errors to learn from
    options = ("--nj", 1, "--config", put("quick.yaml", "train-gmm: {iterations: 3, gaussians: 40, leaves: 20}\n"))
    arguments = (*options, "--level", "both", "data/train", "lang", "mono", "boosted")
    script("steps/boost_gmm.sh", "--models", 1, *arguments)
    made = Path("boosted/1/final.mdl").stat().st_mtime_ns
    assert script("steps/boost_gmm.sh", "--models", 2, *arguments).stderr.count("is up to date") == 4
    assert Path("boosted/1/final.mdl").stat().st_mtime_ns == made
    assert Path("boosted/1/final.mdl").read_bytes() != Path("boosted/2/final.mdl").read_bytes()
    shutil.copytree("data/dev", "speech")
    script("steps/decode_ensemble.sh", *options, "boosted", "speech", "out")
    shutil.copytree("data/test", "speech", dirs_exist_ok=True)  # The lists of the other speech must not be reused.
    table = script("steps/decode_ensemble.sh", *options, "boosted", "speech", "out").stdout.splitlines()
    assert len(table) == 3 and all(int(errors) < 30 for errors in table[2].split()[1:])
    for nbest, paths in read_aligned(Path("out/nbest")):
        assert len(paths.offsets) == len(nbest.ranks) + 1
        assert all(len(paths.path(at)) >= 2 * len(words) for at, words in enumerate(nbest.sentences))

    outputs = [Path("out/text"), Path("out/table.tsv"), Path("out/nbest/text")]
    before = [path.read_bytes() for path in outputs]
    shutil.copytree("data/dev", "speech", dirs_exist_ok=True)
    shutil.copy("data/train/text", "speech/text")  # The last stage fails, after the new text is written.
    script("steps/decode_ensemble.sh", *options, "boosted", "speech", "out", fails="speech/text")
    assert [path.read_bytes() for path in outputs] == before


def test_the_words_of_an_unfinished_path_get_times(trained):
    ids = {name: index for index, name in read_phones(Path("lang/phones.txt")).items()}
    phones = np.array([ids["a_B"], ids["e_E"], ids["o_B"]])
    starts = np.array([0, 4, 8])
    found = Timer(Path("lang"), 1).words(phones, starts, starts + 4, ["AE", "OI", "UE"])
    assert found == ([(0, 8, "AE"), (8, 10, "OI"), (10, 12, "UE")], False)
