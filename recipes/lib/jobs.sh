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

# run [RUNNER_OPTION VALUE]... [JOB=1:N] LOG WORD... runs a command through --cmd, and repeats a stage's warnings.
run() {
  local count=1 parts head=() spelt_words=() word name=JOB runner=("$ASRBOOST" run-jobs)
  while [[ $1 == --* ]]; do
    head+=("$1" "$2")
    shift 2
  done
  # The runner replaces the counter's name wherever it stands, so take one that no path holds.
  while [[ "${*:2} $ASRBOOST" == *$name* ]]; do name+=_; done
  if [[ $1 == JOB=* ]]; then
    head+=("$name=${1#JOB=}")
    count=${1##*:}
    shift
  fi
  local log=$1 status_file=${1%.log}.status
  head+=("${1//$job/$name}")
  shift
  local call=("$@") at
  for ((at = 0; at < $#; at++)); do
    [ "${call[at]}" = asrboost ] || continue
    call=("${call[@]:0:at}" "$ASRBOOST" "${call[@]:at+1:1}" --status-out "$status_file"
      ${input_options[@]+"${input_options[@]}"} "${call[@]:at+2}")
    break # A later one is the name of a file.
  done
  for word in "${call[@]}"; do
    word=$(quote_word "$word")
    spelt_words+=("${word//$job/$name}")
  done
  # shellcheck disable=SC2162 # A backslash keeps a space within a word.
  [ -z "$cmd" ] || read -a runner <<<"$cmd"
  numbered "$status_file" "$count"
  rm -f -- "${parts[@]}"
  if [[ -z $cmd && $count -eq 1 ]]; then
    run_here "${log//$job/1}" "${spelt_words[*]//$name/1}" "${call[@]//$job/1}" || return
  else
    "${runner[@]}" "${head[@]}" "${spelt_words[@]}" || return
  fi
  check_jobs "${parts[@]}"
}

# run_here LOG HEADING WORD... does what run-jobs would for one job, and spares a start of Python.
run_here() {
  [ -d "${1%/*}" ] || mkdir -p -- "$(dirname -- "$1")" || return
  printf '# %s\n' "$2" >"$1" || return
  if ASRBOOST_PROGRESS_FD=3 "${@:3}" 3>&2 >>"$1" 2>&1; then return; fi
  say "1 of 1 jobs failed. See $1."
  tail -n +2 -- "$1" | tail -n 4 | sed 's/^/  /' >&2
  return 1
}

# The step's --max-lost. Where it is empty, each stage's own holds, which a config may set.
max_lost=''

# check_jobs STATUS_FILE... repeats the jobs' warnings, and fails if together they lost too many utterances.
check_jobs() {
  local file written=()
  for file in "$@"; do
    if [ -f "$file" ]; then written+=("$file"); fi
  done
  [ ${#written[@]} -gt 0 ] || return 0
  asrboost check-jobs ${max_lost:+--step-max-lost "$max_lost"} -- "${written[@]}" || return
  rm -- "${written[@]}"
}

# run_parts STEM WORD... runs nj jobs, with the logs STEM.N.log, that each take a part of the utterances.
run_parts() { run JOB=1:"$nj" "$1.$job.log" "${@:2}"; }
