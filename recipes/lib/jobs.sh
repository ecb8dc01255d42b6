# shellcheck shell=bash disable=SC2034,SC2154
# Runs stages through --cmd, one at a time or as numbered jobs.

# In the words of a job, this stands for its number.
job=$'\001'

# numbered NAME [COUNT] sets the array `parts` to the name as each job spells it.
numbered() {
  local number
  parts=()
  for ((number = 1; number <= ${2:-$nj}; number++)); do parts+=("${1//$job/$number}"); done
}

# Kaldi's runners hand their words to a shell as they are, unless they hold white space. So spell
# each word with no white space, and nothing that a shell would act on.
quote_word() {
  local LC_ALL=C word=$1 spelt='' character index
  if [[ $word =~ ^[A-Za-z0-9_./:=,+@%$job-]+$ ]]; then
    printf %s "$word"
  else
    for ((index = 0; index < ${#word}; index++)); do
      character=${word:index:1}
      case $character in
        "$job" | [A-Za-z0-9_./:=,+@%-]) ;;
        *) printf -v character '\\x%02x' "$(($(printf %d "'$character") & 255))" ;;
      esac
      spelt+=$character
    done
    printf "\$'%s'" "$spelt"
  fi
}

# run [RUNNER_OPTION VALUE]... [JOB=1:N] LOG WORD... runs a command through --cmd.
run() {
  local head=() spelt_words=() word name=JOB runner=("$ASRBOOST" run-jobs)
  while [[ $1 == --* ]]; do
    head+=("$1" "$2")
    shift 2
  done
  if [[ $1 == JOB=* ]]; then
    # The runner replaces the counter's name wherever it stands, so take one that no path holds.
    while [[ "${*:2} $ASRBOOST" == *$name* ]]; do name+=_; done
    head+=("$name=${1#JOB=}")
    shift
  fi
  head+=("${1//$job/$name}")
  shift
  local call=("$@") at
  for ((at = 0; at < $#; at++)); do
    [ "${call[at]}" = asrboost ] || continue
    call=("${call[@]:0:at}" "$ASRBOOST" "${call[@]:at+1:1}" ${input_options[@]+"${input_options[@]}"} "${call[@]:at+2}")
    break # A later one is the name of a file.
  done
  for word in "${call[@]}"; do
    word=$(quote_word "$word")
    spelt_words+=("${word//$job/$name}")
  done
  [ -z "$cmd" ] || read -r -a runner <<<"$cmd"
  "${runner[@]}" "${head[@]}" "${spelt_words[@]}"
}

show_warnings() {
  awk '/: WARNING: / && !seen[$0]++ && ++count <= 20 { print }
    END { if (count > 20) print count - 20, "more warnings are in the logs" }' >&2
}

# run_shares STEM WORD... runs nj jobs, with the logs STEM.N.log, that each take a share of the
# utterances. It fails if between them they lose more than max_lost, or finish none.
max_lost=0.2
run_shares() {
  local parts
  numbered "$1.$job.log"
  run JOB=1:"$nj" "$1.$job.log" "${@:2}"
  cat -- "${parts[@]}" | show_warnings
  cat -- "${parts[@]}" | awk -v most="$max_lost" -v me="$me" '
    $2 == "done" && $4 == "utterances," { done += $3; lost += $5 }
    END {
      if (lost) print me ": " lost " of " done + lost " utterances failed"
      exit !done || lost > most * (done + lost)
    }' >&2 || die "too few utterances are left. Check that the inputs belong together; see $1.*.log."
}
