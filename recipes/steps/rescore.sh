#!/usr/bin/env bash
# Rescore a decode folder with a trained rescorer.
#
# Usage: rescore.sh [OPTIONS] MODEL_DIR DATA DECODE_DIR OUT_DIR
#  e.g.: rescore.sh exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
#
# It writes OUT_DIR/text, the tuned first pass as text.first_pass, its MBR choice as text.first_pass_mbr, the rescored
# lattices in lattices/, the lists as lattices in lat.1.gz, and a ctm with confidences.
# If DATA has a text, it prints the three error rates, the oracle's and the
# confidence in the gain, and writes wer_rescored and report.html.
#
# DECODE_DIR may be an N-best folder. With rerankers alone, DATA may be a file of transcripts, or '-'.
#
# Options:
#   --scores NAME=RSPEC   each table of your own that training had, now for OUT_DIR/nbest
#   --lists LISTS         the outside recogniser's lists, if training pooled with such
#   --original-lists L    the lists of training's --original model, if you have made them already
#   --only-text           write no lattices, CTM or HTML
#   --encoder MODEL       where the encoder of training is now, if it has moved
#   --encoded DIR         a copy of DATA with that encoder's projected features, if you have made it already
#   --words FILE          the word list of the decoding graph (default: the one used in training)
#   --transform-dir DIR   the speakers' fMLLR transforms (default: DECODE_DIR)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

names='scores lists original_lists only_text encoder encoded words transform_dir'
for name in $names; do printf -v "$name" ''; done
# shellcheck disable=SC2034 # forward reads it by name.
only_text=false
parse_options "$names filter_dir" 4 "$@"
out=${arguments[3]}
own_folder "$out"
keep_on_failure text text.{first_pass,recogniser}{,_mbr} text.{own,original,search,pieces} confidences outside \
  search pieces pool pooled wer_rescored report.{txt,html} nbest '*.scores' lat.1.gz num_jobs ctm lattices final.mdl \
  frame_{shift,subsampling_factor} 'log/*.cksum'

# shellcheck disable=SC2086 # It is a list of names.
forward $names
drive apply-rescorer "${forwarded[@]}" -- "${arguments[@]}"
say "done: $out/text"
