#!/usr/bin/env bash
# Run the binary features paper's experiment: KL-HMMs that decode by themselves. LANG needs a G.fst.
#
# Usage: boosted-binary-features.sh [OPTIONS] TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK
#  e.g.: boosted-binary-features.sh data/{train,lang} exp/tri1_ali data/dev exp/tri1/decode_dev data/test exp/tri1/decode_test out
#
# It prints the networks' frame accuracies (its Table I), and the word error rates (its Table II).
# For the paper's own settings, pass --config conf/paper/boosted-binary-features.yaml.
#
# Options:
#   --other-selection F   also try the binary features of another corpus, from its bbf.selection
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/paper.sh"

other_selection='' systems=()
parse_options "$paper_options other_selection" 8 "$@"
begin_paper "${arguments[@]}"
inputs=(bbf rand plp ${other_selection:+other}) segments=ark:$work/train.segments
settings=${config:-$(in_conf paper/boosted-binary-features.yaml)}

# kind_of INPUT prints the features that it is computed from.
kind_of() { if [ "$1" = plp ]; then echo plp; else echo fbank; fi; }

# train_hmm ARGUMENT... MODEL_DIR
train_hmm() { stage_job train-klhmm --hmm-dir "${!#}" "${@:1:$#-1}" "${!#}/final.klhmm"; }

# decode MODEL_DIR GRAPH_DIR DATA DECODE_DIR
decode() {
  rm -f "$4"/lat.*.gz
  run_parts "$4/log/decode" decode-klhmm "$1/final.klhmm" "$1" "$2/HCLG.fst" "$3" "ark:$4/lat.@JOB@.gz"
}

# list_accuracies DIR INPUT... prints each network's best frame accuracy on dev.
list_accuracies() {
  local input
  printf 'features\tslp\tmlp\n'
  for input in "${@:2}"; do
    awk -v input="$input" 'FNR == 1 { net++ } FNR > 1 && $3 > best[net] { best[net] = $3 }
      END { printf "%s\t%.1f\t%.1f\n", input, best[1], best[2] }' "$1/$input"-{slp,mlp}.curves
  done
}

if in_stage 1 "filter banks, PLP and phone segments"; then
  echo --num-mel-bins=24 >"$work/fbank.conf"
  for set in train "${sets[@]}"; do
    data=$train
    [ "$set" = train ] || data=$(data_of "$set")
    task step make_features.sh --type fbank --kaldi-config "$work/fbank.conf" "$data" "$work/fbank/$set"
    task step make_features.sh --type plp "$data" "$work/plp/$set"
  done
  task step align.sh "$dev" "$lang" "$ali" "$work/ali_dev"
  task stage_job split-alignments "$ali/final.mdl" "$alignments" "$segments"
  task stage_job split-alignments "$ali/final.mdl" "ark:$work/ali_dev/ali.*.gz" "ark:$work/dev.segments"
fi
if in_stage 2 "binary features, by boosting and at random"; then
  task threaded_job "$nj" select-bbf "$lang" "$segments" "$work/fbank/train" "$work/bbf.selection"
  task threaded_job "$nj" select-bbf --random "$lang" "$segments" "$work/fbank/train" "$work/rand.selection"
  [ -z "$other_selection" ] || copy_whole "$other_selection" "$work/other.selection"
  asrboost draw-bbf "$work/bbf.selection" "$work/pairs.svg"
fi
if in_stage 3 "phone posteriors, by perceptrons of one layer and of several"; then
  for input in "${inputs[@]}"; do
    features=$work/$(kind_of "$input") options=(--cepstra none --selection "$work/$input.selection")
    [ "$input" != plp ] || options=(--cepstra deltas)
    for net in mlp slp; do
      [ "$net" = mlp ] || options+=(--layers 0)
      task threaded_job 2 train-posteriors --config "$settings" --targets phones --splice-step 1 "${options[@]}" \
        --curves-out "$work/$input-$net.curves" --dev-data "$features/$dev_name" --dev-segments "ark:$work/dev.segments" \
        "$ali" "$features/train" "$lang" "$segments" "$work/$input-$net.net"
    done
  done
  write_whole "$work/frame_accuracy.tsv" list_accuracies "$work" "${inputs[@]}"
fi
if in_stage 4 "KL-HMMs, without context and with it"; then
  make_lists
  for input in "${inputs[@]}"; do
    features=$work/$(kind_of "$input")
    for net in slp mlp; do
      for context in ci:none cd:word-internal; do
        system=$input-$net-${context%:*} dir=$work/$input-$net-${context%:*}
        task train_hmm --config "$settings" --context "${context#*:}" "$work/$input-$net.net" "$features/train" \
          "$lang" "$segments" "$dir"
        task stage_job build-graph "$lang" "$dir" "$dir/graph"
        for set in "${sets[@]}"; do task decode "$dir" "$dir/graph" "$features/$set" "$dir/decode_$set"; done
        task tune_first_pass "$lang" "$dev" "$dir/decode_$dev_name" "$dir.yaml"
        for set in "${sets[@]}"; do
          task best_paths "$lang" "$dir.yaml" "$dir/decode_$set" "$(data_of "$set")" "$work/hypotheses/$system.$set.txt"
        done
        systems+=("$system")
      done
    done
  done
  write_results "${systems[@]}"
fi
print_tables frame_accuracy.tsv results.tsv
