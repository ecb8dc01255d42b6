# shellcheck shell=bash disable=SC2154,SC2317
# The table that ends a recipe. Sourced by experiment.sh.

# write_results FIRST_PASS... scores those systems and the rescorers into WORK/results.tsv.
write_results() {
  [ "$stop_stage" -ge 5 ] || return 0
  local systems=("$@")
  [ "$stop_stage" -lt 7 ] || read -r -a systems <<<"$* tri_mbr $(scorers_trained | xargs) fused"
  if $all; then systems+=({bbf,rand,plp,other}-{slp,mlp}-{ci,cd} amboost-{utt,frame}); fi
  write_whole "$work/results.tsv" score_systems "${systems[@]}"
}

score_systems() {
  local system set text
  printf 'system\tset\terrors\twords\twer\ttext%s\n' "${speech:+$'\t'speech}"
  for system in "$@"; do
    for set in ${dev_sets[@]+"${dev_sets[@]}"} "${test_sets[@]}"; do
      text=hypotheses/$system.$set.txt
      [[ -f $work/$text || $system != *[-_]* ]] || continue
      asrboost score-wer ${config:+--config "$config"} ${filter_dir:+--filter-dir "$filter_dir"} \
        "$(data_of "$set")/text" "$work/$text" |
        awk -v OFS='\t' -v name="$system" -v set="$set" -v text="$text${speech:+$'\t'$speech}" \
          'NR == 1 { print name, set, $4, $6 + 0, $2, text }'
    done
  done
}

print_results() {
  [ "$stop_stage" -ge 7 ] || say "stopped after stage $stop_stage"
  [ -z "$speech" ] || say "the speech is $speech, so these figures say nothing about real speech"
  [ "$stop_stage" -lt 5 ] || [ ! -f "$work/results.tsv" ] || print_table "$work/results.tsv"
}
