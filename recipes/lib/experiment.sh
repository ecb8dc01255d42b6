# shellcheck shell=bash disable=SC2154,SC2317
# The stages that all recipes share, from prepared data to the table of results. A recipe writes data
# folders into WORK/data/local, and may name other test sets than "test".

test_sets=(test) dev_sets=(dev) classify=false error_segments=false
speech='' # "synthetic" labels the results
steps=$recipes/steps
# shellcheck source=binary_features.sh
. "$recipes/lib/binary_features.sh"
# shellcheck source=ensembles.sh
. "$recipes/lib/ensembles.sh"

# run_experiment DICT [ARPA]. Without a language model, it estimates one from the training text.
run_experiment() {
  run_first_pass "$@"
  run_rescoring "$work/data/train" "$work/data/lang" "$work/exp/tri"
  write_results mono tri
  local table
  for table in "$work"/{classification,rerankers/table,segment_models,frame_accuracy,ensembles}.tsv; do
    if $all && [ -f "$table" ]; then cat "$table" && echo; fi
  done
  print_results
}

# With no scorers named, the config or train_rescorer.sh chooses.
scorers=''
scorers_wanted() { if $all; then echo subclass,adaboost,ssm,klhmm,ngram,perceptron,rankboost,msr,ranksvm; else echo "$scorers"; fi; }
scorers_trained() { sed -n 's/^- //p' "$(rescorer_of "$(dev_of "${test_sets[0]}")")/rescorer.yaml"; }

data_of() { echo "$work/data/$1"; }
decode_of() { echo "$work/exp/$1/decode_$2"; }
dev_of() { echo dev; } # the set on which a test set's weights are tuned
rescorer_of() { if [ "$1" = dev ]; then echo "$work/exp/rescorer"; else echo "$work/exp/rescorer_$1"; fi; }

run_first_pass() {
  local dict=$1 arpa=${2:-} set system data=$work/data exp=$work/exp lang=$work/data/lang
  if in_stage 1 "features"; then
    for set in train dev "${test_sets[@]}"; do
      task "$steps/make_features.sh" --config "$config" --kaldi-config "${mfcc_config:-}" \
        "$data/local/$set" "$data/$set"
    done
  fi
  if in_stage 2 "lexicon and language model"; then
    if [ -z "$arpa" ]; then
      arpa=$data/lm.arpa
      task stage_job prepare-lang "$dict" "$data/local/lang"
      task stage_job train-ngram "$data/local/lang" "$data/train/text" "$arpa"
    fi
    task stage_job prepare-lang --arpa "$arpa" "$dict" "$lang"
  fi
  if in_stage 3 "monophones"; then
    task "$steps/train_gmm.sh" --config "$config" "$data/train" "$lang" "$exp/mono"
  fi
  if in_stage 4 "triphones"; then
    task "$steps/train_gmm.sh" --config "$config" --alignments "$exp/mono" "$data/train" "$lang" "$exp/tri"
  fi
  if in_stage 5 "decoding"; then
    for system in mono tri; do
      task stage_job build-graph "$lang" "$exp/$system" "$exp/$system/graph"
      for set in dev "${test_sets[@]}"; do
        task decode_with "$exp/$system" "$exp/$system/graph" "$data/$set" "$(decode_of "$system" "$set")"
      done
      for set in dev "${test_sets[@]}"; do
        task best_paths "$lang" "$data/dev" "$(decode_of "$system" dev)" "$data/$set" "$(decode_of "$system" "$set")" \
          "$work/hypotheses/$system.$set.txt"
      done
    done
  fi
}

# The model is named only so that a change to it is noticed: decode_with MODEL_DIR GRAPH_DIR DATA DECODE_DIR
decode_with() { "$steps/decode.sh" "${jobs[@]}" --config "$config" "${@:2}"; }

# best_paths LANG DEV_DATA DEV_DECODE DATA DECODE_DIR TEXT writes the first pass, with weights tuned on dev.
best_paths() {
  local scratch=${6%.txt}.scratch
  mkdir -p "$scratch"
  stage_job tune-first-pass ${filter_dir:+--filter-dir "$filter_dir"} \
    "$1/words.txt" "ark:$3/lat.*.gz" "$2/text" "$scratch/weights.yaml"
  stage_job extract-nbest --n 1 --weights "$scratch/weights.yaml" "$5/../final.mdl" "$1/words.txt" "ark:$5/lat.*.gz" \
    "$scratch/nbest"
  stage_job rescore-nbest --utterances "$4/utt2spk" "$scratch/nbest" "$6"
  rm -r "$scratch"
}

# run_rescoring TRAIN_DATA LANG ALI_DIR rescores the decodes of the system "tri".
run_rescoring() {
  local train=$1 lang=$2 ali=$3 set dev scorer model first='' tuned=() scored
  for set in "${test_sets[@]}"; do
    [[ " ${tuned[*]:-} " == *" $(dev_of "$set") "* ]] || tuned+=("$(dev_of "$set")")
  done
  if in_stage 6 "training the rescorer"; then
    for dev in "${tuned[@]}"; do
      model=$(rescorer_of "$dev")
      task "$steps/train_rescorer.sh" --config "$config" --filter-dir "$filter_dir" --reuse "$first" \
        --scorers "$(scorers_wanted)" --error-segments "$error_segments" \
        "$train" "$lang" "$ali" "$(data_of "$dev")" "$(decode_of tri "$dev")" "$model"
      first=${first:-$model}
      for scorer in $(scorers_trained); do
        task tune_alone "$scorer" "$model/dev" "$(data_of "$dev")" "$model/alone/$scorer.yaml"
      done
    done
  fi
  if in_stage 7 "rescoring"; then
    mkdir -p "$work/hypotheses"
    for set in ${dev_sets[@]+"${dev_sets[@]}"} "${test_sets[@]}"; do
      model=$(rescorer_of "$(dev_of "$set")")
      scored=$model/$set
      [ "$set" = dev ] || task "$steps/rescore.sh" --filter-dir "$filter_dir" "$model" "$(data_of "$set")" \
        "$(decode_of tri "$set")" "$scored"
      cp "$scored/text" "$work/hypotheses/fused.$set.txt"
      [ ! -f "$scored/report.html" ] || cp "$scored/report.html" "$work/report.$set.html"
      cp "$scored/text.first_pass" "$work/hypotheses/tri.$set.txt"
      for scorer in $(scorers_trained); do
        task rescore_alone "$scorer" "$model/alone/$scorer.yaml" "$scored" "$(data_of "$set")" \
          "$work/hypotheses/$scorer.$set.txt"
      done
    done
  fi
  if { $all || $classify; } && in_stage 8 "phone classification"; then
    classify_phones "$train" "$lang" "$ali" "$(rescorer_of "${tuned[0]}")"
  fi
  if $all && in_stage 9 "the four rerankers, in and out of domain"; then
    compare_rerankers "$train" "${tuned[0]}"
  fi
  if $all && in_stage 10 "segment models alone, before and after GPD"; then
    model=$(rescorer_of "${tuned[0]}") set=${test_sets[0]}
    task stage_job compare-ssm ${filter_dir:+--filter-dir "$filter_dir"} "$ali" "$lang" "$train" "$model/folds/nbest" \
      "$(data_of "${tuned[0]}")" "$model/dev/nbest" "$(data_of "$set")" "$model/$set/nbest" "$work/segment_models.tsv"
  fi
  if $all && in_stage 11 "binary features and KL-HMMs"; then
    compare_binary_features "$lang" "$ali" "${tuned[0]}" "${test_sets[0]}"
  fi
  if $all && in_stage 12 "boosted acoustic models"; then
    compare_ensembles "$train" "$lang" "${tuned[0]}" "${test_sets[0]}"
  fi
}

# compare_rerankers TRAIN_DATA DEV_SET writes WORK/rerankers, for the first test set.
compare_rerankers() {
  local model domains=$work/data/local/utt2domain set=${test_sets[0]}
  model=$(rescorer_of "$2")
  [ -f "$domains" ] || domains=''
  task stage_job compare-rerankers ${config:+--settings "$config"} ${domains:+--domains "$domains"} \
    ${filter_dir:+--filter-dir "$filter_dir"} "$model/folds/nbest" "$1/text" \
    "$model/dev/nbest" "$(data_of "$2")/text" "$model/$set/nbest" "$(data_of "$set")/text" "$work/rerankers"
}

# tune_alone SCORER SCORED_DIR DATA WEIGHTS
tune_alone() {
  mkdir -p "$(dirname "$4")"
  stage_job tune-weights ${filter_dir:+--filter-dir "$filter_dir"} \
    --utt2spk "$3/utt2spk" --scores "$1=ark:$2/$1.scores" "$2/nbest" "$3/text" "$4"
}

# rescore_alone SCORER WEIGHTS SCORED_DIR DATA TEXT
rescore_alone() {
  stage_job rescore-nbest --weights "$2" --scores "$1=ark:$3/$1.scores" --utterances "$4/utt2spk" "$3/nbest" "$5"
}

# classify_phones TRAIN_DATA LANG ALI_DIR MODEL_DIR writes WORK/classification.tsv, for force-aligned test sets.
classify_phones() {
  local set dir=$work/exp/classification transforms
  task train_control "$1" "$2" "$3" "$dir/context.boost"
  for set in "${test_sets[@]}"; do
    transforms=''
    if grep -q '^adapted: true' "$4/rescorer.yaml"; then transforms=$(decode_of tri "$set"); fi
    task "$steps/align.sh" --config "$config" --transform-dir "$transforms" "$(data_of "$set")" "$2" "$3" "$dir/$set"
    task classify_set "$set" "$(data_of "$set")" "$transforms" "$4" "$dir/context.boost" "$dir/$set" "$dir/$set.tsv"
  done
  {
    printf 'classifier\tset\terrors\tsegments\terror_rate\n'
    for set in "${test_sets[@]}"; do cat "$dir/$set.tsv"; done
  } >"$work/classification.tsv"
}

# train_control TRAIN_DATA LANG ALI_DIR MODEL trains the classifier that sees only the neighbouring phones.
train_control() {
  local stem=${4%.boost}
  mkdir -p "$(dirname "$4")"
  stage_job split-alignments "$3/final.mdl" "ark:$3/ali.*.gz" "ark:$stem.segments"
  stage_job extract-segfeat --no-spectrum "$3" "$1" "ark:$stem.segments" "ark:$stem.segfeat"
  stage_job train-subclass-boost --scorer context "$2" "ark:$stem.segments" "ark:$stem.segfeat" "$4"
  rm "$stem".{segments,segfeat}
}

# classify_set SET DATA TRANSFORM_DIR MODEL_DIR CONTROL ALI_DIR TSV
classify_set() {
  local stem=${7%.tsv} model
  stage_job split-alignments "$6/final.mdl" "ark:$6/ali.*.gz" "ark:$stem.segments"
  stage_job extract-segfeat ${3:+--transform-dir "$3"} "$4/subclass.boost" "$2" "ark:$stem.segments" "ark:$stem.segfeat"
  for model in "$5" "$4/adaboost.boost" "$4/subclass.boost"; do
    asrboost classify-segments "$model" "ark:$stem.segments" "ark:$stem.segfeat" |
      awk -v OFS='\t' -v name="$(basename "$model" .boost)" -v set="$1" '{ print name, set, $4, $6, $2 }'
  done >"$7"
  rm "$stem".{segments,segfeat}
}

# write_results FIRST_PASS... scores those systems and the rescorers into WORK/results.tsv.
write_results() {
  [ "$stop_stage" -ge 5 ] || return 0
  local systems=("$@") system set text
  [ "$stop_stage" -lt 7 ] || read -r -a systems <<<"$* $(scorers_trained | xargs) fused"
  if $all; then systems+=({bbf,rand,plp,other}-{slp,mlp}-{ci,cd} amboost-{utt,frame}); fi
  {
    printf 'system\tset\terrors\twords\twer\ttext%s\n' "${speech:+$'\t'speech}"
    for system in "${systems[@]}"; do
      for set in ${dev_sets[@]+"${dev_sets[@]}"} "${test_sets[@]}"; do
        text=hypotheses/$system.$set.txt
        [[ -f $work/$text || $system != *-* ]] || continue
        asrboost score-wer ${config:+--config "$config"} ${filter_dir:+--filter-dir "$filter_dir"} \
          "$(data_of "$set")/text" "$work/$text" |
          awk -v OFS='\t' -v name="$system" -v set="$set" -v text="$text${speech:+$'\t'$speech}" \
            'NR == 1 { print name, set, $4, $6 + 0, $2, text }'
      done
    done
  } >"$work/.results.tsv"
  mv "$work/.results.tsv" "$work/results.tsv"
}

print_results() {
  [ "$stop_stage" -ge 7 ] || say "stopped after stage $stop_stage"
  [ -z "$speech" ] || say "the speech is $speech, so these figures say nothing about real speech"
  [ "$stop_stage" -lt 5 ] || [ ! -f "$work/results.tsv" ] || cat "$work/results.tsv"
}
