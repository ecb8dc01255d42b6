#!/usr/bin/env bash
# Run the acoustic boosting paper's experiment: ensembles of triphone models. LANG needs a G.fst.
#
# Usage: acoustic-model-boosting.sh [OPTIONS] TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK
#  e.g.: acoustic-model-boosting.sh data/{train,lang} exp/tri1_ali data/dev exp/tri1/decode_dev data/test exp/tri1/decode_test out
#
# It prints the errors of boosting by utterance and by frame (its Tables 1 and 2), beside bagging and one large model.
# For the paper's own settings, pass --config conf/paper/acoustic-model-boosting.yaml.
#
# Options:
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/paper.sh"

parse_options "$paper_options" 8 "$@"
begin_paper "${arguments[@]}"
weights=$work/first_pass.yaml

# list_errors DIR SET... prints the table of each ensemble for each set.
list_errors() {
  local name set
  printf 'training\tset\tmodels\talone\tvote\twords\trisk\talone_mbr\n'
  for name in utt frame bagging large; do
    for set in "${@:2}"; do
      awk -v OFS='\t' -v name="$name" -v set="$set" 'NR > 1 { print name, set, $0 }' "$1/$name/decode_$set/table.tsv"
    done
  done
}

if in_stage 1 "the weights of the first pass"; then
  task tune_first_pass "$lang" "$dev" "$dev_decode" "$weights"
fi
# boost_gmm.sh chains train-gmm, find-competitors and reweight-speech, and decode_ensemble.sh ends in combine-nbest.
# Both resume by themselves.
if in_stage 2 "four ensembles, of which three share their first model"; then
  training=(boost_gmm.sh --weights "$weights" "$train" "$lang" -)
  step "${training[@]}" --level utterance "$work/utt"
  step "${training[@]}" --level frame --first "$work/utt" "$work/frame"
  step "${training[@]}" --level bagging --first "$work/utt" "$work/bagging"
  step "${training[@]}" --level bagging --models 1 --growth 4 "$work/large"
fi
if in_stage 3 "decoding and combining"; then
  for set in "${sets[@]}"; do
    for name in utt frame bagging large; do
      step decode_ensemble.sh --weights "$weights" --filter-dir "$filter_dir" "$work/$name" "$(data_of "$set")" \
        "$work/$name/decode_$set" >/dev/null
    done
    for name in utt frame; do copy_whole "$work/$name/decode_$set/text" "$work/hypotheses/amboost-$name.$set.txt"; done
  done
  write_whole "$work/ensembles.tsv" list_errors "$work" "${sets[@]}"
fi
print_tables ensembles.tsv
