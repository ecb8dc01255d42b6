#!/usr/bin/env bash
# Make N-best lists of a training set, with errors like those on new speech.
#
# Usage: decode_folds.sh [OPTIONS] TRAIN_DATA LANG OUT_DIR
#  e.g.: decode_folds.sh --alignments exp/tri data/train data/lang exp/folds
#
# Each fold of the speakers is decoded with triphones and a language model that were estimated from
# the other folds alone. The lists are OUT_DIR/nbest.
#
# Options:
#   --folds N             default: 4
#   --alignments DIR      start from these, instead of training monophones for each fold
#   --keep-lm             use LANG/G.fst, which is right if it never saw the training text
#   --dev-text FILE       use it if it finds the training text hardly likelier than these transcripts
#   --n N                 hypotheses for each utterance (default: 100)
#   --max-utterances N    decode an even sample of at most so many in all (default: 20000)
#   --weights YAML        rank them by this output of tune-first-pass
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

folds=4 max_utterances=20000 alignments='' keep_lm=false dev_text='' n='' weights=''
parse_options "folds max_utterances alignments keep_lm dev_text n weights config" 3 "$@"
data=${arguments[0]} lang=${arguments[1]} out=${arguments[2]}
[[ $folds =~ ^[0-9]{1,4}$ && $folds -ge 2 ]] || die "--folds is a whole number from 2 up, not '$folds'."
[[ $max_utterances =~ ^[1-9][0-9]{0,8}$ ]] || die "--max-utterances is a whole number above 0, not '$max_utterances'."
own_folder "$out"
keep_on_failure nbest '[0-9]*'/{held_out,train,lm.arpa,nbest,tri/graph,'tri/decode/lat.*.gz',tri/decode/num_jobs} \
  "${model_files[@]/#/[0-9]*/mono/}" "${model_files[@]/#/[0-9]*/tri/}"

if [ -n "$dev_text" ] && [ -f "$lang/G.fst" ] && ! $keep_lm; then
  seen=$(asrboost measure-perplexity "$lang" "$data/text")
  unseen=$(asrboost measure-perplexity "$lang" "$dev_text")
  if [ "$seen" != inf ] && awk -v seen="$seen" -v unseen="$unseen" 'BEGIN { exit seen < 0.8 * unseen }'; then
    keep_lm=true
  fi
  say "G.fst has the perplexity $seen on the training text and $unseen on dev, so --keep-lm is $keep_lm"
fi

lists=()
for ((fold = 1; fold <= folds; fold++)); do
  say "fold $fold of $folds"
  dir=$out/$fold start=$alignments arpa=''
  run "$dir/log/held_out.log" copy-data --fold "$fold/$folds" \
    --max-utterances $(((max_utterances + folds - 1) / folds)) "$data" "$dir/held_out"
  run "$dir/log/train.log" copy-data --fold "$fold/$folds" --others "$data" "$dir/train"
  if [ -z "$start" ]; then
    start=$dir/mono
    step train_gmm.sh "$dir/train" "$lang" "$start"
  fi
  step train_gmm.sh --alignments "$start" "$dir/train" "$lang" "$dir/tri"
  if ! $keep_lm; then
    arpa=$dir/lm.arpa
    run "$dir/log/lm.log" train-ngram "$lang" "$dir/train/text" "$arpa"
  fi
  run "$dir/log/graph.log" build-graph ${arpa:+--arpa "$arpa"} "$lang" "$dir/tri" "$dir/tri/graph"
  step decode.sh "$dir/tri/graph" "$dir/held_out" "$dir/tri/decode"
  run "$dir/log/nbest.log" extract-nbest ${n:+--n "$n"} \
    ${weights:+--weights "$weights"} "$dir/tri/final.mdl" "$lang/words.txt" "ark:$dir/tri/decode/lat.*.gz" "$dir/nbest"
  lists+=("$dir/nbest")
done
run "$out/log/merge.log" merge-nbest "${lists[@]}" "$out/nbest"
say "done: $out/nbest"
