"""Train triphones with train-gmm and with the programs of Kaldi's train_deltas.sh, on one core each.

Both get the same alignments, sizes, iterations and realignments. Kaldi's script would run 35 iterations, not 16.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import click
from table import show

LEAVES = 1500
GAUSSIANS = 12_000
KALDI = f"""
set -euo pipefail
data=$1 lang=$2 ali=$3 out=$4
features="ark,s,cs:apply-cmvn --utt2spk=ark:$data/utt2spk scp:$data/cmvn.scp scp:$data/feats.scp ark:- |"
features+=" add-deltas ark:- ark:- |"
old="ark:gunzip -c $ali/ali.*.gz |"
acc-tree-stats --ci-phones="$(cat $lang/phones/context_indep.csl)" $ali/final.mdl "$features" "$old" $out/stats
cluster-phones $out/stats $lang/phones/sets.int $out/questions.int
cat $lang/phones/extra_questions.int >>$out/questions.int
compile-questions $lang/topo $out/questions.int $out/questions
build-tree --max-leaves={LEAVES} $out/stats $lang/phones/roots.int $out/questions $lang/topo $out/tree
gmm-init-model $out/tree $out/stats $lang/topo $out/model
convert-ali $ali/final.mdl $out/model $out/tree "$old" ark:$out/ali
awk -v oov="$(cat $lang/oov.int)" '
  NR == FNR {{ id[$1] = $2; next }} {{ for (i = 2; i <= NF; i++) $i = $i in id ? id[$i] : oov; print }}
' $lang/words.txt $data/text >$out/text
compile-train-graphs $out/tree $out/model $lang/L.fst ark:$out/text ark:$out/graphs
align() {{
  gmm-align-compiled --acoustic-scale=0.1 --self-loop-scale=0.1 --beam=10 --retry-beam=40 \\
    $out/model ark:$out/graphs "$features" ark:$out/ali
}}
for pass in $(seq 0 15); do
  case $pass in 5 | 10 | 15) align ;; esac
  gmm-acc-stats-ali $out/model "$features" ark,s,cs:$out/ali $out/sums
  size=$(({LEAVES} + ({GAUSSIANS} - {LEAVES}) * (pass < 12 ? pass + 1 : 12) / 12))
  gmm-est --mix-up=$size --power=0.25 $out/model $out/sums $out/model
done
align
"""


def processor_seconds(command: list[object], environment: dict[str, str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr[-2000:])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@click.command(help=__doc__)
@click.argument("kaldi_bin", type=click.Path(exists=True, resolve_path=True))
@click.argument("folders", nargs=3, metavar="DATA LANG ALI_DIR")
def main(kaldi_bin: str, folders: tuple[str, str, str]) -> None:
    data, lang, ali = folders
    environment = os.environ | {"PATH": f"{kaldi_bin}:{os.environ['PATH']}", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as out:
        kaldi = processor_seconds(["bash", "-c", KALDI, "bash", *folders, out], environment | {"OMP_NUM_THREADS": "1"})
        options = ["--num-threads", 1, "--leaves", LEAVES, "--gaussians", GAUSSIANS, "--alignments", ali]
        stage = [sys.executable, "-m", "asrboost", "train-gmm", *options, data, lang, Path(out, "ours")]
        ours = processor_seconds(stage, environment)
    show("`train-gmm` for triphones, in processor seconds", ours, "Kaldi", kaldi)


if __name__ == "__main__":
    main()
