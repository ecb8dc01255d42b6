# shellcheck shell=bash disable=SC2154
# What train_rescorer.sh and rescore.sh share. Both set model, the rescorer's folder.

# Runs a stage with the rescorer's options, and repeats its warnings: [threads=N] logged LOG STAGE ARGUMENT...
logged() {
  run ${threads:+--num-threads "$threads"} "$1" asrboost "$2" --config "$model/config.yaml" "${@:3}"
}

# Prints the final.mdl that made a decode folder.
model_of() {
  local folder
  for folder in "$1" "$1/.." "$(dirname "$1")"; do
    if [ -f "$folder/final.mdl" ]; then break; fi
  done
  echo "$folder/final.mdl"
}

# Prints what kind of scorer a name is, or nothing if it is none.
kind_of() {
  case $1 in
    subclass | adaboost) echo booster ;;
    ssm | klhmm) echo listener ;;
    perceptron | rankboost | msr | ranksvm) echo reranker ;;
    ngram) echo ngram ;;
  esac
}

# Sets scorers, and lists those of each kind, from what init-rescorer or check-decode printed.
read_plan() {
  local scorer
  scorers=${1#* } boosters='' listeners='' rerankers=''
  for scorer in $scorers; do
    case $(kind_of "$scorer") in
      booster) boosters+=${boosters:+ }$scorer ;;
      listener) listeners+=${listeners:+ }$scorer ;;
      reranker) rerankers+=${rerankers:+ }$scorer ;;
    esac
  done
}

has_scorer() { [[ " $scorers " == *" $1 "* ]]; }
is_lists() { [ -e "$1/ac_cost" ] || [ -e "$1/nbest.yaml" ]; }

# A file of transcripts may stand for a data folder.
text_of() { if [ -f "$1" ]; then echo "$1"; else echo "$1/text"; fi; }

# make_lists WORDS SOURCE NBEST_DIR LOG [OPTION...] takes a decode folder, or an N-best folder.
make_lists() {
  if is_lists "$2"; then
    logged "$4" merge-nbest --weights "$model/first_pass.yaml" "$2" "$3"
  else
    logged "$4" extract-nbest --weights "$model/first_pass.yaml" "${@:5}" "$(model_of "$2")" "$1" "ark:$2/lat.*.gz" "$3"
  fi
}

# score_lists DATA TRANSFORM_DIR OUT_DIR scores OUT_DIR/nbest, and sets `tables` to the options that
# name the scores. TRANSFORM_DIR is empty for unadapted features.
score_lists() {
  local out=$3 scorer table
  [ ! -d "$model/aligner" ] || realign_lists "$@"
  [ -z "$boosters" ] || score_with_boosters "$@"
  for scorer in $listeners; do score_in_shares "$scorer" "$@"; done
  for scorer in $rerankers; do
    logged "$out/log/score_$scorer.log" score-text "$model/$scorer.rerank" "$out/nbest" "ark:$out/$scorer.scores"
  done
  ! has_scorer ngram || logged "$out/log/score_ngram.log" score-ngram "$model/ngram.arpa" "$out/nbest" "ark:$out/ngram.scores"
  tables=()
  for scorer in $scorers; do tables+=(--scores "$scorer=ark:$out/$scorer.scores"); done
  for table in ${own_tables[@]+"${own_tables[@]}"}; do
    logged "$out/log/score_${table%%=*}.log" copy-table --type scores "${table#*=}" "ark:$out/${table%%=*}.scores"
    tables+=(--scores "${table%%=*}=ark:$out/${table%%=*}.scores")
  done
}

# Sets own_options to the user's --scores, once they are checked.
check_own_tables() {
  local table
  own_options=()
  for table in ${own_tables[@]+"${own_tables[@]}"}; do
    [[ $table =~ ^[A-Za-z0-9_.-]+=. ]] || die "--scores is a name and a table, such as lm=ark:lm.txt, not '$table'."
    [ -z "$(kind_of "${table%%=*}")" ] || die "${table%%=*} is the name of a scorer. Give the table another."
    own_options+=(--scores "$table")
  done
}

realign_lists() {
  local out=$3 parts
  rm -rf "$out/scratch"
  run_shares "$out/log/realign" asrboost align --config "$model/config.yaml" --part "$job/$nj" \
    ${2:+--transform-dir "$2"} --nbest "$out/nbest" --nbest-out "$out/scratch/$job" \
    "$model/aligner" "$model/aligner" "$1" ark:/dev/null
  numbered "$out/scratch/$job"
  logged "$out/log/realigned.log" merge-nbest "${parts[@]}" "$out/nbest"
  rm -r "$out/scratch"
}

has_times() { [ -f "$1/nbest/paths.ark" ] && [ -f "$model/phones/align_lexicon.txt" ]; }

# make_fbanks DATA DIR sets `fbanks` to DIR if the KL-HMM takes binary features, and makes them there.
make_fbanks() {
  fbanks=''
  [ -f "$model/fbank.conf" ] || return 0
  fbanks=$2
  "$recipes/steps/make_features.sh" "${jobs[@]}" --config "$model/config.yaml" --type fbank \
    --kaldi-config "$model/fbank.conf" "$1" "$2"
}

# score_in_shares SCORER DATA TRANSFORM_DIR OUT_DIR
score_in_shares() {
  local stem=$4/$1.scores fbanks=''
  [ "$1" != klhmm ] || make_fbanks "$2" "$4/scratch"
  run_shares "$4/log/score_$1" asrboost "score-$1" --config "$model/config.yaml" --part "$job/$nj" \
    ${fbanks:+--fbanks "$fbanks"} ${3:+--transform-dir "$3"} "$model/$1.model" "$2" "$4/nbest" "ark:$stem.$job"
  rm -rf "$4/scratch"
  join_shares "$stem.$job" "$stem"
}

score_with_boosters() {
  local data=$1 transforms=$2 out=$3 scorer config=$model/config.yaml
  local segments=ark:$out/nbest/segments.ark scratch=$out/scratch
  rm -rf "$scratch"
  mkdir -p "$scratch"
  run_shares "$out/log/segfeat" asrboost extract-segfeat --config "$config" --part "$job/$nj" \
    ${transforms:+--transform-dir "$transforms"} "$model/${boosters%% *}.boost" "$data" "$segments" \
    "ark:$scratch/segfeat.$job.ark"
  for scorer in $boosters; do
    run JOB=1:"$nj" "$out/log/score_$scorer.$job.log" asrboost score-segments --config "$config" \
      "$model/$scorer.boost" "$segments" "ark:$scratch/segfeat.$job.ark" "ark:$scratch/$scorer.$job.ark"
    logged "$out/log/pool_$scorer.log" pool-scores \
      "$model/$scorer.boost" "$out/nbest" "ark:$scratch/$scorer.*.ark" "ark:$out/$scorer.scores"
  done
  rm -r "$scratch"
}

# choose_texts DATA OUT_DIR writes the three systems' hypotheses and, given references, their error rates.
choose_texts() {
  local data=$1 out=$2 config=$model/config.yaml text file utterances=''
  text=$(text_of "$data")
  for file in "$text" "$data/utt2spk"; do
    if [ -f "$file" ]; then utterances=$file; fi
  done
  logged "$out/log/rescore.log" rescore-nbest ${utterances:+--utterances "$utterances"} \
    --first-pass-out "$out/text.first_pass" --first-pass-mbr-out "$out/text.first_pass_mbr" \
    --weights "$model/weights.yaml" "${tables[@]}" "$out/nbest" "$out/text"
  [ -f "$text" ] || return 0
  local report
  report=$(asrboost score-wer --config "$config" ${filter_dir:+--filter-dir "$filter_dir"} \
    --baseline "$out/text.first_pass" --mbr-baseline "$out/text.first_pass_mbr" --baseline-from "$model/weights.yaml" \
    --oracle "$out/nbest" "$text" "$out/text")
  # best_wer.sh takes the lowest rate in any wer_* file, so the oracle's stays out of it.
  write_whole "$out/wer_rescored" head -n 3 <<<"$report"
  write_whole "$out/report.txt" echo "$report"
  echo "$report"
}
