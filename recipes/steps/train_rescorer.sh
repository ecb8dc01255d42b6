#!/usr/bin/env bash
# Train scorers on an experiment's alignments, and tune their weights on its dev lattices.
#
# Usage: train_rescorer.sh [OPTIONS] TRAIN_DATA LANG ALI_DIR DEV_DATA DEV_DECODE MODEL_DIR
#  e.g.: train_rescorer.sh data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
#
# A decode folder may be an N-best folder. The rerankers need only text: with them alone, a data folder
# may be a file of transcripts, and with N-best folders throughout, LANG and ALI_DIR may be '-'.
# ALI_DIR may hold lattices in place of alignments, as a chain recipe's exp/tri3_lats does.
#
# Options:
#   --scorers A,B         the scorers to train; 'asrboost list-scorers' names them, their needs and the defaults
#   --default-scorers A,B the default, if the config names no scorers either
#   --scores NAME=RSPEC   your own table for MODEL_DIR/dev/nbest, which is read once that is made. Repeatable.
#   --train-decode DIR    lattices or N-best lists of the training set. Their wrong phones become negatives
#                         (default, for scorers that need such lists: decode_folds.sh makes them)
#   --error-segments      want those negatives, even without --train-decode
#   --encoder MODEL       have the acoustic scorers listen to this pretrained encoder: a Hugging Face name, or a folder
#   --encoded DIR         with --reuse: a copy of DEV_DATA with its encoder's projected features, if you have made it
#   --recogniser MODEL    pool with the hypotheses of Whisper or a CTC model, which also scores all of them
#   --lists LISTS         pool with these dev lists of an outside recogniser, or of the one that --recogniser names
#   --original MODEL      also weigh the opinion of the model that the outside recogniser was adapted from
#   --original-lists L    that model's dev lists, if you have made them already
#   --realign WHEN        find the hypotheses' phones again with ALI_DIR's GMM: chain (default), always or never
#   --lattices never      rescore the first pass's N-best lists, and not its whole lattices
#   --search true         let klhmm decode by itself too, and pool its hypotheses with the others if dev gains
#   --choose-words false  choose among whole sentences, even if dev shows that choosing word by word pays
#   --drop-costly true    with --recogniser, drop each source and scorer that earns too little on dev for its time
#   --words FILE          the word list of the decoding graph (default: LANG/words.txt)
#   --transform-dir DIR   the dev speakers' fMLLR transforms (default: DEV_DECODE)
#   --stage N             skip the stages before N, and redo the rest: 1 is the encoder's projection, 2 the scorers,
#                         and 3 the tuning (default: redo what is not up to date)
#   --reuse DIR           take the scorers of this MODEL_DIR, or some of them, with its options, and only tune them
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

names='scorers default_scorers scores train_decode error_segments encoder encoded reuse recogniser lists original'
names+=' original_lists realign lattices words transform_dir stage'
for name in $names search choose_words drop_costly; do printf -v "$name" ''; done
error_segments=false
parse_options "$names search choose_words drop_costly config filter_dir scorer_flags" 6 "$@"
model=${arguments[5]}

# A training that fails leaves the model that was there.
own_folder "$model"
listed=$("$ASRBOOST" list-scorers --format files)
IFS=$'\n' read -r -d '' -a files <<<"$listed" || true
keep_on_failure {,lattice_}{weights,tuning}.yaml {confidence,first_pass,config,rescorer}.yaml {phones,words}.txt \
  segfeat.opts chooser.model phones conf aligner encoder search outside pooled dev folds "${files[@]}"

$error_segments || error_segments='' # The config may then ask for them.
# shellcheck disable=SC2086 # It is a list of names.
forward $names
for name in search choose_words drop_costly; do
  case ${!name} in
    true) forwarded+=("--${name//_/-}") ;;
    false) forwarded+=("--no-${name//_/-}") ;;
    ?*) die "--${name//_/-} is true or false, not '${!name}'." ;;
  esac
done
for ((at = 0; at < ${#scorer_options[@]}; at += 2)); do
  forwarded+=(--source "${scorer_options[at]#--}" "${scorer_options[at + 1]}")
done
drive train-rescorer ${forwarded[@]+"${forwarded[@]}"} -- "${arguments[@]}"
say "done: $model"
