# shellcheck shell=bash disable=SC2034
# Sourced by every step and recipe: finds the toolkit, parses options, and runs jobs.
set -euo pipefail

recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
conf=$recipes/conf
[ -d "$conf" ] || conf=$recipes/../conf
me=${0##*/}

say() { echo "$me: $*" >&2; }
die() { say "$@"; exit 1; }

# Prints the comment that opens the calling script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

if [ -z "${ASRBOOST:-}" ]; then
  if [ -x "$recipes/lib/asrboost" ]; then # left by copy-recipes
    ASRBOOST=$recipes/lib/asrboost
  elif [ -x "$recipes/../bin/asrboost" ]; then
    ASRBOOST=$(cd "$recipes/../bin" && pwd -P)/asrboost
  else
    ASRBOOST=$(command -v asrboost) || die "cannot find asrboost. Put it on PATH, or name it in ASRBOOST."
  fi
fi
export ASRBOOST
asrboost() { "$ASRBOOST" "$@"; }

# An experiment's path.sh finds run.pl and the programs of wav.scp. It may exit where Kaldi is
# missing, so it runs in a shell of its own and only its PATH is kept.
use_path_sh() {
  [ -f path.sh ] || return 0
  PATH=$(bash -c 'trap '\''printf %s "$PATH" >&3'\'' EXIT; . ./path.sh' 3>&1 >/dev/null 2>&1 </dev/null || true):$PATH
}
use_path_sh

# Kaldi's scoring filters text through the experiment's local/wer_*_filter, and so do we.
filter_dir=''
if compgen -G 'local/wer_*_filter' >/dev/null; then filter_dir=$PWD/local; fi

# Options that every step has. An empty cmd is the local runner.
cmd=
nj=$(nproc 2>/dev/null || sysctl -n hw.ncpu)
[ "$nj" -le 8 ] || nj=8

# parse_options "NAME..." COUNT "$@" sets a variable from each --name value or --name=value, and puts
# the rest in the array `arguments`, whose length must match the pattern COUNT. An option whose
# variable is true or false needs no value. Each --scores is added to the array `own_tables`.
parse_options() {
  local known=" nj cmd $1 " count=$2 name value
  shift 2
  arguments=() own_tables=() scores=
  while [ $# -gt 0 ]; do
    case $1 in
      -h | --help) usage; exit 0 ;;
      --?*)
        name=${1%%=*}
        name=${name#--}
        name=${name//-/_}
        [[ $known == *" $name "* ]] || die "there is no option ${1%%=*}. See '$me --help'."
        if [[ $1 == *=* ]]; then
          value=${1#*=}
        elif [[ ${!name} =~ ^(true|false)$ && ! ${2:-} =~ ^(true|false)$ ]]; then
          value=true
        else
          [ $# -ge 2 ] || die "$1 needs a value."
          value=$2
          shift
        fi
        if [[ ${!name} =~ ^(true|false)$ && ! $value =~ ^(true|false)$ ]]; then
          die "--${name//_/-} is true or false, not '$value'."
        fi
        if [ "$name" = scores ]; then own_tables+=("$value"); else printf -v "$name" %s "$value"; fi
        ;;
      *) arguments+=("$1") ;;
    esac
    shift
  done
  [[ ${#arguments[@]} =~ ^($count)$ ]] || { usage >&2; exit 2; }
  [[ $nj =~ ^[1-9][0-9]{0,5}$ ]] || die "--nj is a whole number above 0, not '$nj'."
}

# own_folder DIR makes the folder, and holds it until this script and its children end. An empty one is not left behind.
own_folder() {
  local status=0 lock
  owned=$1
  mkdir -p -- "$owned"
  trap 'rmdir -- "$owned" 2>/dev/null || true' EXIT
  command -v flock >/dev/null || return 0
  exec {lock}<"$owned"
  # Some network file systems cannot lock a folder. The run then goes on without the guard.
  flock --nonblock --conflict-exit-code 75 "$lock" 2>/dev/null || status=$?
  [ "$status" -ne 75 ] || { trap - EXIT; die "another run is writing to $owned. Wait for it, or name another folder."; }
}

# In the words of a job, this stands for its number.
job=$'\001'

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
  for word in "$@"; do
    [ "$word" != asrboost ] || word=$ASRBOOST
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
  local logs=() number
  for ((number = 1; number <= nj; number++)); do logs+=("$1.$number.log"); done
  run JOB=1:"$nj" "$1.$job.log" "${@:2}"
  cat -- "${logs[@]}" | show_warnings
  cat -- "${logs[@]}" | awk -v most="$max_lost" -v me="$me" '
    $2 == "done" && $4 == "utterances," { done += $3; lost += $5 }
    END {
      if (lost) print me ": " lost " of " done + lost " utterances failed"
      exit !done || lost > most * (done + lost)
    }' >&2 || die "too few utterances are left. Check that the inputs belong together; see $1.*.log."
}
