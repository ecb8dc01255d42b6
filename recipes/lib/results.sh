# shellcheck shell=bash
# From lattices and score tables to hypotheses, and from those to a table of error rates.

# tune_first_pass LANG DATA DECODE_DIR WEIGHTS
tune_first_pass() { filtered stage_job tune-first-pass "$1/words.txt" "ark:$3/lat.*.gz" "$2/text" "$4"; }

# extract_lists LANG WEIGHTS DECODE_DIR [OPTION...] NBEST_DIR
extract_lists() {
  stage_job extract-nbest --weights "$2" "$3/../final.mdl" "$1/words.txt" "ark:$3/lat.*.gz" "${@:4}"
}

# best_paths LANG WEIGHTS DECODE_DIR DATA TEXT writes a first pass's own words.
best_paths() {
  extract_lists "$1" "$2" "$3" --max-n 1 "$5.nbest"
  stage_job rescore-nbest --utterances "$4/utt2spk" "$5.nbest" "$5"
  rm -r "$5.nbest"
}

# tune_alone SCORER SCORED_DIR DATA WEIGHTS and rescore_alone SCORER SCORED_DIR DATA WEIGHTS TEXT take one scorer by
# itself. SCORED_DIR holds nbest and SCORER.scores.
tune_alone() {
  mkdir -p "$(dirname "$4")"
  task filtered stage_job tune-weights --utt2spk "$3/utt2spk" --scores "$1=ark:$2/$1.scores" "$2/nbest" "$3/text" "$4"
}
rescore_alone() {
  task stage_job rescore-nbest --weights "$4" --scores "$1=ark:$2/$1.scores" --utterances "$3/utt2spk" "$2/nbest" "$5"
}

# keep_searches OUT_DIR WORK SET keeps the texts of those of the KL-HMM's own searches that a step has run.
keep_searches() {
  local name
  for name in search pieces; do
    rm -f -- "$2/hypotheses/$name.$3.txt"
    [ ! -f "$1/text.$name" ] || copy_whole "$1/text.$name" "$2/hypotheses/$name.$3.txt"
  done
}

# score_systems WORK LABEL "SYSTEM..." [SET DATA]... prints a row for each WORK/hypotheses/SYSTEM.SET.txt that there is.
# A LABEL says what kind of speech it is.
score_systems() {
  local system text at sets=("${@:4}")
  printf 'system\tset\terrors\twords\twer\ttext%s\tunit\n' "${2:+$'\t'speech}"
  for system in $3; do
    for ((at = 0; at < ${#sets[@]}; at += 2)); do
      text=hypotheses/$system.${sets[at]}.txt
      [ -f "$1/$text" ] || continue
      filtered asrboost score-wer "${sets[at + 1]}/text" "$1/$text" |
        awk -v OFS='\t' -v name="$system" -v set="${sets[at]}" -v text="$text${2:+$'\t'$2}" \
          'NR == 1 { row = name OFS set OFS $4 OFS ($6 + 0) OFS $2 OFS text }
           NR == 3 { print row, /by character/ ? "character" : "word" }'
    done
  done
}

# first_pass_of WORK prints the name of the system that a recipe rescores.
first_pass_of() { if [ -f "$1/exp/first_pass" ]; then cat -- "$1/exp/first_pass"; else echo tri; fi; }
