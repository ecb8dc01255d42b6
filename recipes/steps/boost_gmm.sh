#!/usr/bin/env bash
# Train several triphone models, each weighted toward the speech that the one before it got wrong.
#
# Usage: boost_gmm.sh [OPTIONS] DATA LANG ALI_DIR ENSEMBLE_DIR
#  e.g.: boost_gmm.sh --level frame data/train data/lang exp/tri1_ali exp/boosted
#
# Each model starts from the alignments and features of ALI_DIR, ours or Kaldi's. If that is '-', each has a flat
# start of its own. LANG needs a G.fst. Model K is ENSEMBLE_DIR/K. Run the same command again to resume.
#
# Options:
#   --models K            default: 4
#   --level WHAT          weigh each utterance, frame, or both; or bagging, for random samples (default: the
#                         config's, under reweight-speech, or else utterance)
#   --copies              resample utterances or duplicate frames, as the paper does, instead of weighing them
#   --growth N            give each model N times the usual number of Gaussians
#   --first DIR           take the first model and its training lists from this ENSEMBLE_DIR
#   --weights YAML        rank the training lists by this output of tune-first-pass
#   --n N                 hypotheses in each (default: 20)
#   --max-utterances N    train on an even sample of at most so many (default: 40000)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/stages.sh"

models=4
level=''
copies=false
first=''
weights=''
n=20
growth=''
max_utterances=40000
parse_options "models level copies first weights n growth max_utterances config" 4 "$@"
data=${arguments[0]}
lang=${arguments[1]}
ali=${arguments[2]}
work=${arguments[3]}
[[ $models =~ ^[1-9][0-9]{0,2}$ ]] || die "--models is a whole number above 0, not '$models'."
[[ $level =~ ^(utterance|frame|both|bagging|)$ ]] || die "--level is utterance, frame, both or bagging, not '$level'."
[ -f "$lang/G.fst" ] || die "$lang has no G.fst. Give a lang folder that can decode, such as data/lang_test."
[ -z "$first" ] || [ -f "$first/models" ] || die "$first is not a finished ensemble. Drop --first."
[[ $max_utterances =~ ^[1-9][0-9]{0,8}$ ]] || die "--max-utterances is a whole number above 0, not '$max_utterances'."
own_folder "$work"
work=$(cd -- "$work" && pwd)
use_work "$work"
if [ -f "$data/feats.scp" ] && [ "$(wc -l <"$data/feats.scp")" -gt "$max_utterances" ]; then
  task stage_job copy-data --max-utterances "$max_utterances" "$data" "$work/sample"
  data=$work/sample
fi
[ ! -f "$data/feats.scp" ] || utterances=$(($(wc -l <"$data/feats.scp")))
[ "$nj" -le "${utterances:-$nj}" ] || nj=$((utterances > 0 ? utterances : 1)) # A job with no lattice would fail.

# train_member DATA LANG ALI_DIR WEIGHTS GROWTH SEED MODEL_DIR
train_member() {
  local start=$3 shared=(--weights "${4:+ark:$4}" --seed "$6")
  if [ "$start" = - ]; then
    start=$7/mono
    step train_gmm.sh "${shared[@]}" "$1" "$2" "$start"
  fi
  step train_gmm.sh "${shared[@]}" --alignments "$start" --growth "$5" "$1" "$2" "$7"
}

# find_competitors MODEL_DIR GRAPH_DIR DATA LANG WEIGHTS N COMPETITORS decodes the training set.
find_competitors() {
  local decode=$1/decode_train
  step decode.sh "$2" "$3" "$decode"
  submit --nj="$(cat "$decode/num_jobs")" "$decode/log/nbest.@JOB@.log" extract-nbest --n "$6" ${5:+--weights "$5"} \
    "$1/final.mdl" "$4/words.txt" "ark:$decode/lat.@JOB@.gz" "$decode/nbest.@JOB@"
  run_parts "$decode/log/competitors" find-competitors --part 1/1 "$1" "$4" "$3" "$decode/nbest.@JOB@" \
    "ark:$decode/competitors.@JOB@"
  join_parts "$decode/competitors.@JOB@" "$7"
  rm -r "$decode"
}

# reweight LEVEL COPIES SEED PREVIOUS_WEIGHTS COMPETITORS ROUND_DIR
reweight() {
  local options=(${1:+--level "$1"} --seed "$3" --data "$data" ${4:+--previous "ark:$4"})
  if $2; then options+=(--copies); fi
  mkdir -p "$6"
  rm -f "$6/last"
  stage_job reweight-speech "${options[@]}" --stop-file "$6/last" "ark:$5" "$6/importance.yaml" "ark:$6/weights.ark"
}

rm -f "$work/models"
previous=''
for ((number = 1; number <= models; number++)); do
  say "model $number of $models"
  dir=$work/$number
  trained=$number
  if [ -n "$first" ] && [ "$number" -eq 1 ]; then
    mkdir -p "$dir"
    cp -R "$first/1/." "$dir"
    rm -rf "$dir/round"
  else
    task train_member "$data" "$lang" "$ali" "$previous" "$growth" "$((number - 1))" "$dir"
    task stage_job build-graph "$lang" "$dir" "$dir/graph"
  fi
  if [ "$level" = bagging ]; then
    rm -rf "$dir/round"
    mkdir "$dir/round"
    stage_job resample-speech --seed "$number" "$data" "ark:$dir/round/weights.ark"
  else
    competitors=$dir/lists/rivals.ark
    mkdir -p "$dir/lists"
    if [ -z "$first" ] || [ "$number" -gt 1 ] || [ ! -f "$first/1/lists/rivals.ark" ]; then
      task find_competitors "$dir" "$dir/graph" "$data" "$lang" "$weights" "$n" "$competitors"
    fi
    task reweight "$level" "$copies" "$number" "$previous" "$competitors" "$dir/round"
    if [ -f "$dir/round/last" ]; then break; fi
  fi
  previous=$dir/round/weights.ark
done
write_whole "$work/models" echo "$trained"
say "done: $trained of $models models in $work"
