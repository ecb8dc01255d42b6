#!/usr/bin/env bash
# Rescore a decode folder with a trained rescorer.
#
# Usage: rescore.sh [OPTIONS] MODEL_DIR DATA DECODE_DIR OUT_DIR
#  e.g.: rescore.sh exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
#
# It writes OUT_DIR/text, and the tuned first pass as OUT_DIR/text.first_pass. If DATA has a text, it
# prints both error rates, the oracle's and the confidence in the gain, and writes OUT_DIR/wer_rescored.
#
# DECODE_DIR may be an N-best folder. With rerankers alone, DATA may be a file of transcripts, or '-'.
#
# Options:
#   --words FILE          the word list of the decoding graph (default: the one used in training)
#   --transform-dir DIR   the speakers' fMLLR transforms (default: DECODE_DIR)
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N                parallel jobs (default: the CPUs, up to 8)
#   --cmd CMD             a runner such as run.pl or queue.pl (default: run on this machine)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/rescoring.sh"

words='' transform_dir=''
parse_options "words transform_dir filter_dir" 4 "$@"
model=${arguments[0]} data=${arguments[1]} decode=${arguments[2]} out=${arguments[3]}

plan=$(asrboost check-decode ${words:+--words "$words"} ${transform_dir:+--transform-dir "$transform_dir"} \
  "$model" "$data" "$decode" "$out")
read_plan "$plan"
transforms=''
if [ "${plan%% *}" = adapted ]; then transforms=${transform_dir:-$decode}; fi

rm -f "$out"/{text,text.first_pass,wer_rescored,report.txt}
make_lists "${words:-$model/words.txt}" "$decode" "$out/nbest" "$out/log/nbest.log"
score_lists "$data" "$transforms" "$out"
choose_texts "$data" "$out"
say "done: $out/text"
