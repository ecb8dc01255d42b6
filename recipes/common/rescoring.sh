#!/usr/bin/env bash
# Stages 6 to 12 of a recipe: the rescorer, each scorer by itself, and with --all the five papers' experiments.
#
# Usage: rescoring.sh --work WORK [OPTIONS] TRAIN_DATA LANG ALI_DIR SET...
#
# Each SET is five words: its name, its data folder, its decode folder, the folder of its speakers' transforms, and the
# name of the set on which its weights are tuned.
#
# Options:
#   --classify            classify phones, even without --all
#   --error-segments      add negatives from cross-validated decodes of the training set
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

parse_options "$part_options" '[0-9]*[38]' "$@"
use_work "$work"
train=${arguments[0]} lang=${arguments[1]} ali=${arguments[2]} table=("${arguments[@]:3}") exp=$work/exp
system=$(first_pass_of "$work")
texts=$work/hypotheses sets=() scored=() tests=() tuned=()
for ((at = 0; at < ${#table[@]}; at += 5)); do
  sets+=("${table[at]}") scored+=("${table[@]:at:2}")
  [ "${table[at]}" = "${table[at + 4]}" ] || tests+=("${table[at]}")
  [[ " ${tuned[*]:-} " == *" ${table[at + 4]} "* ]] || tuned+=("${table[at + 4]}")
done

# word_of NUMBER SET prints one of the set's five words, counted from 0.
word_of() {
  local at
  for ((at = 0; at < ${#table[@]}; at += 5)); do [ "${table[at]}" != "$2" ] || echo "${table[at + $1]}"; done
}
data_of() { word_of 1 "$1"; }
decode_of() { word_of 2 "$1"; }
transforms_of() { word_of 3 "$1"; }
rescorer_of() { if [ "$1" = dev ]; then echo "$exp/rescorer"; else echo "$exp/rescorer_$1"; fi; }

# Lists that were drawn from rescored lattices owe something to every scorer. So single scorers are compared on the first
# pass's own lists, in the folder that lists_of MODEL_DIR names.
lists_of() { if [ -f "$1/lattice_weights.yaml" ]; then echo "$1_lists"; else echo "$1"; fi; }

first=$(rescorer_of "${tuned[0]}")
if in_stage 6 "training the rescorer"; then
  # Without --all the config names the scorers, or else train_rescorer.sh does.
  scorers='' reuse=''
  if $all; then scorers=$(asrboost list-scorers --format names | paste -s -d , -); fi
  forward scorers error_segments encoder scorer_flags search choose_words
  for dev in "${tuned[@]}"; do
    model=$(rescorer_of "$dev")
    inputs=(--filter-dir "$filter_dir" --transform-dir "$(transforms_of "$dev")" "$train" "$lang" "$ali"
      "$(data_of "$dev")" "$(decode_of "$dev")")
    task step train_rescorer.sh --reuse "$reuse" "${forwarded[@]}" "${inputs[@]}" "$model"
    reuse=$first single=$(lists_of "$model")
    [ "$single" = "$model" ] ||
      task plain_step steps/train_rescorer.sh --reuse "$model" --lattices never --search false \
        --choose-words false "${inputs[@]}" "$single"
    for scorer in $(asrboost list-scorers --format names "$model"); do
      tune_alone "$scorer" "$single/dev" "$(data_of "$dev")" "$model/alone/$scorer.yaml"
    done
  done
fi

systems=$system
if reaches 7; then scorers=$(asrboost list-scorers --format names "$first") systems+=" ${system}_mbr $scorers search pieces fused"; fi
[[ $system == tri || ! -d $exp/tri ]] || systems="tri tri_mbr $systems"
[ ! -d "$exp/mono" ] || systems="mono $systems"
if in_stage 7 "rescoring"; then
  mkdir -p "$texts"
  for set in "${sets[@]}"; do
    model=$(rescorer_of "$(word_of 4 "$set")")
    single=$(lists_of "$model")
    options=(--filter-dir "$filter_dir" --transform-dir "$(transforms_of "$set")")
    inputs=("$(data_of "$set")" "$(decode_of "$set")")
    if [ "$set" != dev ]; then
      task plain_step steps/rescore.sh "${options[@]}" "$model" "${inputs[@]}" "$model/$set"
      [ "$single" = "$model" ] ||
        task plain_step steps/rescore.sh "${options[@]}" --only-text true "$single" "${inputs[@]}" "$single/$set"
      copy_whole "$model/$set/report.html" "$work/report.$set.html"
    fi
    copy_whole "$model/$set/text" "$texts/fused.$set.txt"
    keep_searches "$model/$set" "$work" "$set"
    for suffix in '' _mbr; do
      copy_whole "$model/$set/text.first_pass$suffix" "$texts/$system$suffix.$set.txt"
      # Scripts know the first pass of a Kaldi experiment by the name tri.
      [ -d "$exp/tri" ] || copy_whole "$model/$set/text.first_pass$suffix" "$texts/tri$suffix.$set.txt"
    done
    if [[ $system != tri && -d $exp/tri ]]; then
      task extract_lists "$lang" "$exp/weights/tri.yaml" "$exp/tri/decode_$set" "$exp/tri/nbest_$set"
      [ "$set" != dev ] || task filtered stage_job tune-weights --utt2spk "$(data_of dev)/utt2spk" "$exp/tri/nbest_dev" \
        "$(data_of dev)/text" "$exp/weights/tri_mbr.yaml"
      task stage_job rescore-nbest --weights "$exp/weights/tri_mbr.yaml" --utterances "$(data_of "$set")/utt2spk" \
        "$exp/tri/nbest_$set" /dev/null --first-pass-mbr-out "$texts/tri_mbr.$set.txt"
    fi
    for scorer in $scorers; do
      rescore_alone "$scorer" "$single/$set" "$(data_of "$set")" "$model/alone/$scorer.yaml" "$texts/$scorer.$set.txt"
    done
  done
fi

# The papers take the first test set. Those that learn from lists take the rescorer's, and so stop after their table.
dev=${tuned[0]} test=${tests[0]} single=$(lists_of "$first")
shared=(--config "$config" --filter-dir "$filter_dir" --dev-name "$dev" "$train" "$lang" "$ali" "$(data_of "$dev")")
on_lattices=("${shared[@]}" "$(decode_of "$dev")" --test-name "$test" "$(data_of "$test")" "$(decode_of "$test")")
on_lists=("${shared[@]}" "$single/dev/nbest" --test-name "$test" "$(data_of "$test")" "$single/$test/nbest"
  --train-lists "$first/folds/nbest" --stop-stage 3)

if { $all || $classify; } && in_stage 8 "phone classification"; then
  forget_tasks "$exp/classification"
  for set in "${tests[@]}"; do
    plain_step papers/subclass-adaboost.sh --rescorer "$first" --stop-stage 2 --test-name "$set" \
      --dev-transform-dir "$(transforms_of "$dev")" --test-transform-dir "$(transforms_of "$set")" \
      "${shared[@]}" "$(decode_of "$dev")" "$(data_of "$set")" "$(decode_of "$set")" "$exp/classification" >/dev/null
    rows+=("$exp/classification/$set.tsv")
  done
  write_whole "$work/classification.tsv" awk 'NR == 1 || FNR > 1' "${rows[@]}"
fi
if $all && in_stage 9 "the four rerankers, in and out of domain"; then
  domains=$work/data/local/utt2domain
  [ -f "$domains" ] || domains=''
  forget_tasks "$exp/reranking"
  plain_step papers/nbest-reranking.sh --domains "$domains" "${on_lists[@]}" "$exp/reranking" >/dev/null
  cp -R "$exp/reranking/rerankers" "$work"
fi
if $all && in_stage 10 "segment models alone, before and after GPD"; then
  forget_tasks "$exp/ssm"
  plain_step papers/segment-model-gpd.sh "${on_lists[@]}" "$exp/ssm" >/dev/null
  copy_whole "$exp/ssm/segment_models.tsv" "$work/segment_models.tsv"
fi
if $all && in_stage 11 "binary features and KL-HMMs"; then
  forget_tasks "$exp/bbf"
  plain_step papers/boosted-binary-features.sh --other-selection "$other_selection" "${on_lattices[@]}" "$exp/bbf" \
    >/dev/null
  cp "$exp"/bbf/{frame_accuracy.tsv,pairs.svg} "$work"
  cp "$exp"/bbf/hypotheses/*-*.txt "$texts"
fi
if $all && in_stage 12 "boosted acoustic models"; then
  forget_tasks "$exp/ensembles"
  plain_step papers/acoustic-model-boosting.sh "${on_lattices[@]}" "$exp/ensembles" >/dev/null
  copy_whole "$exp/ensembles/ensembles.tsv" "$work/ensembles.tsv"
  cp "$exp"/ensembles/hypotheses/amboost-*.txt "$texts"
fi

if $all; then systems+=" $(echo {bbf,rand,plp,other}-{slp,mlp}-{ci,cd} amboost-{utt,frame})"; fi
if reaches 5 && [ -d "$texts" ]; then
  write_whole "$work/results.tsv" score_systems "$work" "$speech" "$systems" "${scored[@]}"
fi
