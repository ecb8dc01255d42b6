"""Kaldi's own programs read what we write, and we read theirs. `make test-kaldi` fetches them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost.fusion.weights import read_weights
from asrboost.kaldi import codecs
from asrboost.kaldi.codecs import INT_PAIRS, INT_VECTOR, MATRIX, SCALAR, VECTOR
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.segments import END, PHONE, START

from support import ROOT, blocks, load, put, save, script

pytestmark = pytest.mark.skipif("ASRBOOST_KALDI" not in os.environ, reason="needs Kaldi: run `make test-kaldi`")
FEATURES = (
    "apply-cmvn --utt2spk=ark:data/{0}/utt2spk scp:data/{0}/cmvn.scp scp:data/{0}/feats.scp ark:- | add-deltas ark:-"
)


def kaldi(command):
    command = f'PATH="$ASRBOOST_KALDI:$PATH"; {command}'
    done = subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True)
    assert not done.returncode and "ERROR" not in done.stderr, done.stderr
    return done.stdout


def in_words(table):
    words = read_symbols("lang/words.txt")
    return {key: [words[index] for index in ids] for key, ids in load(table, INT_VECTOR).items()}


def save_text_as_ids(text, table):
    ids = {word: index for index, word in read_symbols("lang/words.txt").items()}
    save(
        table, INT_VECTOR, {key: np.array([ids[word] for word in said]) for key, said in read_transcripts(text).items()}
    )


def best_paths(lattices, scale=0.1):
    kaldi(f"lattice-best-path --acoustic-scale={scale} ark:{lattices} ark:best")
    return in_words("best")


@pytest.mark.parametrize("form", ["ark", "ark,t"])
@pytest.mark.parametrize(
    ("kind", "program", "values"),
    [
        ("matrix", "copy-feats", [np.float32([[1, -2.5], [3e-9, 4e9]]), np.zeros((0, 0), np.float32)]),
        ("vector", "copy-vector", [np.float32([1, -2.5]), np.zeros(0, np.float32)]),
        ("int-vector", "copy-int-vector", [np.int32([7, -1, 2**31 - 1]), np.zeros(0, np.int32)]),
    ],
)
def test_tables_go_through_kaldi_and_back(stage, kind, program, values, form):
    codec = getattr(codecs, kind.upper().replace("-", "_"))
    save("first", codec, dict(zip(["a", "音声"], values, strict=True)))
    stage("copy-table", "--type", kind, "ark:first", f"{form},scp:ours,ours.scp")
    kaldi(f"{program} scp:ours.scp {form},scp:theirs,theirs.scp")
    stage("copy-table", "--type", kind, "scp:theirs.scp", "ark:last")
    assert Path("last").read_bytes() == Path("first").read_bytes()


@pytest.mark.parametrize("method", range(1, 8))
def test_each_compression_and_a_range_read_as_in_kaldi(stage, method):
    save("plain", MATRIX, {"a": np.random.default_rng(0).random((30, 5), np.float32)})
    kaldi(f"copy-feats --compress --compression-method={method} ark:plain ark,scp:packed,scp")
    put("scp", Path("scp").read_text().strip() + "[3:31,1:2]\n")  # Kaldi forgives an end that is just too far.
    kaldi("copy-feats scp:scp ark:theirs")
    stage("copy-table", "scp:scp", "ark:ours")
    np.testing.assert_allclose(load("ours", MATRIX)["a"], load("theirs", MATRIX)["a"], atol=1e-6)


@pytest.mark.parametrize("kind", ["mfcc", "fbank", "plp"])
@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--snip-edges=false --window-type=hamming --high-freq=-400 --use-energy=false --htk-compat",
        "--use-energy --raw-energy=false --energy-floor=1e9 --remove-dc-offset=false --htk-compat",
        "--round-to-power-of-two=false --window-type=blackman --blackman-coeff=0.4",
        "--sample-frequency=8000 --allow-downsample",
        "--sample-frequency=22050 --allow-upsample --high-freq=7000",
    ],
)
def test_features_are_kaldis(stage, kind, flags):
    soundfile.write("u.wav", np.random.default_rng(0).normal(0.01, 0.1, 8001) * np.linspace(0.1, 1, 8001), 16000)
    put("data/wav.scp", "u u.wav\n")
    options = ("--type", kind, "--kaldi-config", put("given", "\n".join(["--dither=0", *flags.split()])))
    stage("compute-features", *options, "--save-config", "saved", "data", "ark:ours")
    for config in ("given", "saved"):
        kaldi(f"compute-{kind}-feats --config={config} scp:data/wav.scp ark:theirs")
        np.testing.assert_allclose(load("ours", MATRIX)["u"], load("theirs", MATRIX)["u"], atol=5e-3)


def test_kaldi_scores_and_decodes_with_our_model_and_graph(stage, trained):
    kaldi(f"{FEATURES.format('dev')} ark:feats; gmm-compute-likes tri/final.mdl ark:feats ark:theirs")
    stage("score-states", "tri", "data/dev", "ark:ours")
    theirs = load("theirs", MATRIX)
    for key, scores in load("ours", MATRIX).items():
        np.testing.assert_allclose(scores, theirs[key], atol=1e-3)
    search = "gmm-latgen-faster --acoustic-scale=0.1 --lattice-beam=3"
    kaldi(f"{search} tri/final.mdl tri/graph/HCLG.fst ark:feats ark:kaldi.lat")
    stage("decode-speech", "--acoustic-scale", 0.1, "tri", "tri/graph/HCLG.fst", "data/dev", "ark:our.lat")
    assert best_paths("our.lat") == best_paths("kaldi.lat") and len(best_paths("our.lat")) == 40


def test_kaldi_builds_a_graph_from_our_lang_and_tree_and_we_decode_with_it(stage, trained):
    kaldi(
        "fsttablecompose lang/L_disambig.fst lang/G.fst"
        " | fstdeterminizestar --use-log=true | fstminimizeencoded | fstpushspecial"
        " | fstcomposecontext --read-disambig-syms=lang/phones/disambig.int ilabels | fstarcsort >CLG"
        " && make-h-transducer --disambig-syms-out=tids ilabels tri/tree tri/final.mdl | fsttablecompose - CLG"
        " | fstdeterminizestar --use-log=true | fstrmsymbols tids | fstrmepslocal | fstminimizeencoded"
        " | add-self-loops --self-loop-scale=0.1 --reorder=true tri/final.mdl | fstconvert --fst_type=const >HCLG"
    )
    stage("decode-speech", "tri", "HCLG", "data/dev", "ark:theirs")
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "data/dev", "ark:ours")
    assert best_paths("ours") == best_paths("theirs")


def test_kaldi_aligns_and_goes_on_training_from_our_folder(stage, trained):
    save_text_as_ids("data/train/text", "said")
    kaldi(
        f"{FEATURES.format('train')} ark:feats && gunzip -c tri/ali.1.gz >ours"
        " && compile-train-graphs --read-disambig-syms=lang/phones/disambig.int tri/tree tri/final.mdl lang/L.fst"
        " ark:said ark:- | gmm-align-compiled --acoustic-scale=0.1 --self-loop-scale=0.1 tri/final.mdl ark:- ark:feats"
        " ark:theirs && gmm-acc-stats-ali tri/final.mdl ark:feats ark:ours - | gmm-est --binary=false tri/final.mdl -"
        " next.mdl && gmm-init-mono lang/topo 39 /dev/null /dev/null"
        " && convert-ali tri/final.mdl mono/final.mdl mono/tree ark:ours ark:converted"
        " && ali-to-phones --write-lengths tri/final.mdl ark:ours ark:phones"
        " && copy-tree --binary=false tri/tree next.tree"
    )
    stage("split-alignments", "tri/final.mdl", "ark:ours", "ark:segments")
    phones = load("phones", INT_PAIRS)
    for key, rows in load("segments", MATRIX).items():
        assert np.column_stack([rows[:, PHONE], rows[:, END] - rows[:, START]]).tolist() == phones[key].tolist()
    shutil.move("next.mdl", "tri/final.mdl")
    shutil.move("next.tree", "tri/tree")
    stage("align", "tri", "lang", "data/train", "ark:again")
    again, theirs = (np.concatenate(list(load(name, INT_VECTOR).values())) for name in ("again", "theirs"))
    assert (again == theirs).mean() > 0.95


def test_kaldi_finds_our_words_and_times_in_rescored_lattices(stage, trained):
    stage("decode-speech", "--lattice-beam", 20, "--beam", 30, "tri", "tri/graph/HCLG.fst", "data/dev", "ark:lat")
    stage("extract-nbest", "--n", 5, "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    kaldi("lattice-to-nbest --n=5 --acoustic-scale=0.1 ark:lat ark:- | nbest-to-linear ark:- ark:ali ark:ids ark:lm")
    assert in_words("ids") == read_transcripts("nbest/text")
    assert load("lm", SCALAR) == pytest.approx(load("nbest/lm_cost", SCALAR), abs=1e-3)

    generator = np.random.default_rng(0)
    save("noise", SCALAR, {key: generator.normal(0, 9) for key in in_words("ids")})
    weights = (
        "format: asrboost-weights\nversion: 1\nlm_scale: 1\nacoustic_scale: 0.1\nword_penalty: 0\nscores: {noise: 1}"
    )
    fused = ("--weights", put("weights", weights), "--scores", "noise=ark:noise")
    stage("rescore-nbest", *fused, "nbest", "text")
    stage("rescore-lattices", *fused, "lang/words.txt", "ark:lat", "nbest", "ark:new")
    assert best_paths("new", 0.05) == best_paths("new", 1) == read_transcripts("text") != best_paths("lat")

    ours = [line.split()[2:4] for line in stage("write-ctm", *fused, "lang", "data/dev", "nbest", "-").out.splitlines()]
    for aligner in (
        "lattice-align-words lang/phones/word_boundary",
        "lattice-align-words-lexicon lang/phones/align_lexicon",
    ):
        ctm = kaldi(f"{aligner}.int tri/final.mdl ark:new ark:- | lattice-1best ark:- ark:- | nbest-to-ctm ark:- -")
        np.testing.assert_allclose(np.double(ours), np.double([line.split()[2:4] for line in ctm.splitlines()]))


@pytest.mark.parametrize("form", ["ark", "ark,t"])
@pytest.mark.parametrize("change", ["lattice-copy --write-compact=false", "lattice-push", "lattice-minimize"])
def test_lists_are_the_same_from_each_form_of_lattice_and_a_networks_model(stage, trained, change, form):
    put("nnet", "input-node name=input dim=39\noutput-node name=output input=Append(input, input) objective=linear\n")
    kaldi(
        f"{FEATURES.format('dev')} ark:- | gmm-latgen-faster --lattice-beam=4 tri/final.mdl"
        f" tri/graph/HCLG.fst ark:- ark:lat && {change} ark:lat {form}:changed"
        f" && nnet3-init nnet - | nnet3-am-init --binary={str(form == 'ark').lower()} tri/final.mdl - nnet.mdl"
    )
    stage("extract-nbest", "--n", 5, "tri/final.mdl", "lang/words.txt", "ark:lat", "plain")
    stage("extract-nbest", "--n", 5, "nnet.mdl", "lang/words.txt", "ark:changed", "other")
    for name in ("text", "segments.ark", "paths.ark"):
        assert Path("plain", name).read_bytes() == Path("other", name).read_bytes()
    stage("copy-table", "--type", "lattice", "ark:changed", f"{form}:back")
    assert best_paths("back") == best_paths("lat")


def test_our_grammar_is_the_one_that_kaldi_makes_of_our_arpa_file(stage, trained):
    kaldi("arpa2fst --disambig-symbol='#0' --read-symbol-table=lang/words.txt lm.arpa theirs")
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "data/dev", "ark:lat")
    costs = []
    for grammar in ("lang/G.fst", "theirs"):
        kaldi(
            f"fstproject --project_type=output {grammar} >G && lattice-lmrescore --lm-scale=1 ark:lat G ark:-"
            " | lattice-1best ark:- ark:- | nbest-to-linear ark:- ark:ali ark:ids ark:lm"
        )
        costs.append(load("lm", SCALAR))
    assert costs[0] and costs[0] == pytest.approx(costs[1], abs=1e-3)


def test_error_rates_and_speaker_statistics_are_kaldis(stage, trained):
    generator = np.random.default_rng(0)
    for name in ("ref", "hyp"):
        put(name, "".join(f"u{at} {' '.join(generator.choice([*'ABC'], generator.integers(6)))}\n" for at in range(99)))
    assert (
        stage("score-wer", "ref", "hyp").out.splitlines()[:2]
        == kaldi("compute-wer --text ark:ref ark:hyp").splitlines()[:2]
    )
    stage("copy-data", "data/dev", "copy")
    kaldi("compute-cmvn-stats --spk2utt=ark:copy/spk2utt scp:data/dev/feats.scp ark:theirs")
    stage("sum-speaker-stats", "copy/utt2spk", "scp:data/dev/feats.scp", "ark:ours")
    ours, theirs = (list(load(name, MATRIX).values()) for name in ("ours", "theirs"))
    np.testing.assert_allclose(ours, theirs, rtol=1e-5)


def test_kaldi_weighs_posteriors_by_our_frame_weights(stage, trained):
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "data/train", "ark:lat")
    stage("extract-nbest", "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    stage("find-rivals", "tri", "lang", "data/train", "nbest", "ark:rivals")
    stage("reweight-speech", "--level", "frame", "ark:rivals", "importance", "ark:weights")
    kaldi(
        "gunzip -c tri/ali.1.gz | ali-to-post ark:- ark:- | weight-post ark:- ark:weights ark:-"
        " | post-to-weights ark:- ark:back"
    )
    weights, back = (np.concatenate(list(load(name, VECTOR).values())) for name in ("weights", "back"))
    np.testing.assert_allclose(weights, back)


def test_kaldi_goes_on_from_the_rescored_lattices_of_a_real_experiment(an4, tmp_path, stage):
    config = put(tmp_path / "quick.yaml", "rounds: 50\nhidden: 64\nepochs: 2\n")
    inputs = ("data/train", "data/lang", "exp/tri1_ali", "data/dev", "exp/tri1/decode_dev")
    script("steps/train_rescorer.sh", "--config", config, *inputs, tmp_path / "model")
    script("steps/rescore.sh", tmp_path / "model", "data/test", "exp/tri1/decode_test", tmp_path / "out")
    os.chdir(tmp_path)
    Path("lang").symlink_to(an4 / "data/lang")
    scale = f"--acoustic-scale={read_weights('model/first_pass.yaml').acoustic_scale}"
    kaldi(f"gunzip -c out/lattices/lat.*.gz >new && gunzip -c {an4}/exp/tri1/decode_test/lat.*.gz >old")
    kaldi(f"lattice-best-path {scale} 'ark:gunzip -c out/lat.1.gz |' ark:listed")
    assert in_words("listed") == read_transcripts("out/text")
    # The whole lattices hold the scorers alone, so they are compared with the sentences from before the chooser.
    Path("out/nbest/word_choices").unlink(missing_ok=True)
    tables = [f"--scores={path.stem}=ark:{path}" for path in Path("out").glob("*.scores")]
    stage("rescore-nbest", "--weights", "model/weights.yaml", *tables, "out/nbest", "sentences")
    ours = read_transcripts("sentences")

    def differing(table):
        return sum(words != ours[key] for key, words in in_words(table).items())

    kaldi(f"lattice-best-path {scale} ark:new ark:best && lattice-mbr-decode {scale} ark:new ark:mbr")
    assert len(in_words("best")) == len(ours) and differing("best") <= 8 and differing("mbr") <= 8

    kaldi(
        f"lattice-align-words lang/phones/word_boundary.int {an4}/exp/tri1/final.mdl ark:new ark:-"
        f" | lattice-best-path {scale} ark:- ark:aligned ark:ali"
    )
    frames = dict(line.split() for line in kaldi(f"cd {an4}; feat-to-len scp:data/test/feats.scp ark,t:-").splitlines())
    assert in_words("aligned") == in_words("best")
    assert {key: str(len(ids)) for key, ids in load("ali", INT_VECTOR).items()} == frames

    save_text_as_ids(an4 / "data/test/text", "said")
    oracles = []
    for lattices in ("old", "new"):
        kaldi(f"lattice-oracle ark:{lattices} ark:said ark:oracle ark,t:edits")
        oracles.append(sum(int(line.split()[1]) for line in Path("edits").read_text().splitlines()))
    assert oracles[0] <= oracles[1] <= oracles[0] + 2

    grammar = next(an4.glob("data/lang*/G.fst"))
    kaldi(
        f"fstproject --project_type=output {grammar} >G && lattice-lmrescore --lm-scale=-1 ark:new G ark:-"
        f" | lattice-lmrescore --lm-scale=1 ark:- G ark:- | lattice-best-path {scale} ark:- ark:back"
    )
    assert len(in_words("back")) == len(ours) and differing("back") <= 10

    # What lmrescore.sh does by default, and decode_combine.sh and get_ctm.sh, job by job.
    phi = next(number for number, word in read_symbols("lang/words.txt").items() if word == "#0")
    kaldi(
        f"fstprint lang/L_disambig.fst | awk '$4 != {phi}' | fstcompile | fstdeterminizestar"
        " | fstrmsymbols lang/phones/disambig.int >Ldet.fst"
    )
    assert Path("out/lattices/num_jobs").read_text() == (an4 / "exp/tri1/decode_test/num_jobs").read_text()
    for job in (1, 2):
        new, old = (f"gunzip -c {folder}/lat.{job}.gz |" for folder in ("out/lattices", an4 / "exp/tri1/decode_test"))
        kaldi(
            f"{new} lattice-scale --lm-scale=0 ark:- ark:- | lattice-to-phone-lattice out/final.mdl ark:- ark:-"
            f" | lattice-compose ark:- Ldet.fst ark:- | lattice-determinize ark:- ark:-"
            f" | lattice-compose --phi-label={phi} ark:- {grammar} ark:-"
            " | lattice-add-trans-probs --transition-scale=1 --self-loop-scale=0.1 out/final.mdl ark:- ark:-"
            f" | lattice-best-path {scale} ark:- ark:regraphed"
            f" && lattice-interp 'ark:{new}' 'ark,s,cs:{old}' ark:- | lattice-best-path {scale} ark:- ark:combined"
        )
        keys = list(load(an4 / f"exp/tri1/decode_test/lat.{job}.gz", codecs.LATTICE))
        assert list(in_words("regraphed")) == list(in_words("combined")) == keys
        assert differing("regraphed") < len(keys) / 3
        ctm = kaldi(
            f"{new} lattice-1best {scale} ark:- ark:- | lattice-align-words lang/phones/word_boundary.int"
            " out/final.mdl ark:- ark:- | nbest-to-ctm ark:- -"
        )
        assert sorted({line.split()[0] for line in ctm.splitlines()}) == keys


def test_kaldi_decodes_with_our_lda_and_speaker_transforms_and_estimates_the_same(stage, an4, tmp_path):
    small = ("--iterations", 6, "--gaussians", 1000)
    stage("train-gmm", *small, "--lda", "--alignments", "exp/tri1_ali", "data/train", "data/lang", tmp_path / "lda")
    stage("train-gmm", *small, "--sat", "--alignments", tmp_path / "lda", "data/train", "data/lang", tmp_path / "sat")
    sat = tmp_path / "sat"
    stage("build-graph", "data/lang", sat, sat / "graph")
    script("steps/decode.sh", "--nj", 1, sat / "graph", "data/dev", sat / "decode")
    kaldi(
        "apply-cmvn --utt2spk=ark:data/dev/utt2spk scp:data/dev/cmvn.scp scp:data/dev/feats.scp ark:-"
        f" | splice-feats $(cat {sat}/splice_opts) ark:- ark:- | transform-feats {sat}/final.mat ark:- ark:{sat}/feats"
    )
    os.chdir(sat)
    Path("data").symlink_to(an4 / "data")
    kaldi(
        "transform-feats --utt2spk=ark:data/dev/utt2spk ark:decode/trans.1 ark:feats ark:-"
        " | gmm-decode-faster --acoustic-scale=0.05 final.mdl graph/HCLG.fst ark:- ark:theirs ark:ali"
        " && gunzip -c decode/lat.1.gz | lattice-best-path --acoustic-scale=0.05 ark:- ark:ours"
        " && ali-to-post ark:ali ark:- | weight-silence-post 0.01 $(cat graph/phones/silence.csl) final.mdl ark:- ark:-"
        " | gmm-post-to-gpost final.alimdl ark:feats ark:- ark:-"
        " | gmm-est-fmllr-gpost --spk2utt=ark:data/dev/spk2utt final.mdl ark:feats ark:- ark:estimated"
    )
    ours, theirs = (load(name, INT_VECTOR) for name in ("ours", "theirs"))
    assert np.mean([np.array_equal(ours[key], theirs[key]) for key in ours]) > 0.95
    ours, theirs = (
        np.array(list(load(sat / name, MATRIX).values())) - np.eye(40, 41) for name in ("decode/trans.1", "estimated")
    )
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.8


def test_the_pipelines_of_the_docs_beat_the_first_pass(shared, tmp_path):
    subprocess.run([shared / "tools/lay-egs", "an4", tmp_path / "an4"], check=True, capture_output=True)
    os.chdir(tmp_path / "an4")
    put("commands", "".join(blocks("docs/pipelines.md", "bash")))
    report = kaldi(f'PATH="{ROOT}/bin:$PATH" bash -e -o pipefail commands')
    rescored, first_pass = map(int, re.findall(r"%WER \S+ \[ (\d+)", report))
    assert rescored < 0.9 * first_pass
