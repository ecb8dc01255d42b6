# shellcheck shell=bash
# Runs stages and steps with the options that a script was given. In the words of a job, @JOB@ stands for its number.

# An empty cmd is this machine. With an empty max_lost each stage's own holds, which a config may set.
cmd='' encoding='' no_pipes=false config='' max_lost='' filter_dir='' input_options=()
nj=$(nproc 2>/dev/null || sysctl -n hw.ncpu)
[ "$nj" -le 8 ] || nj=8

# Kaldi's scoring filters text through the experiment's local/wer_*_filter, and so do we.
use_filters() { if compgen -G 'local/wer_*_filter' >/dev/null; then filter_dir=$PWD/local; fi; }
use_filters

# Checks the options. An experiment's path.sh finds run.pl and the programs of wav.scp. It may exit where Kaldi is
# missing, so it runs in a shell of its own and only its PATH is kept.
begin_jobs() {
  [[ $nj =~ ^[1-9][0-9]{0,5}$ ]] || die "--nj is a whole number above 0, not '$nj'."
  [[ -z $config || -e $config ]] || die "cannot read $config. Check the path."
  input_options=(${encoding:+--encoding "$encoding"})
  if $no_pipes; then input_options+=(--no-pipes); fi
  if [ ! -f path.sh ] || $no_pipes; then return 0; fi
  PATH=$(bash -c 'trap '\''printf %s "$PATH" >&3'\'' EXIT; . ./path.sh' 3>&1 >/dev/null 2>&1 </dev/null || true):$PATH
}

# asrboost STAGE ARGUMENT... runs a stage on this machine, with no log.
asrboost() {
  "$ASRBOOST" "$1" --no-print-args ${input_options[@]+"${input_options[@]}"} ${config:+--config "$config"} "${@:2}"
}

# submit OPTION LOG STAGE ARGUMENT... runs it through --cmd, with one option of run-stage, and repeats its warnings.
submit() {
  "$ASRBOOST" run-stage --no-print-args ${input_options[@]+"${input_options[@]}"} --runner "$cmd" \
    ${max_lost:+--step-max-lost "$max_lost"} "$1" -- "$2" "$3" ${config:+--config "$config"} "${@:4}"
}

# run LOG STAGE ARGUMENT... runs one job.
run() { submit --job-threads=1 "$@"; }

# run_parts LOG_STEM STAGE ARGUMENT... runs nj jobs that each take a part of the utterances.
run_parts() { submit --nj="$nj" "$1.@JOB@.log" "$2" --part "@JOB@/$nj" "${@:3}"; }

# filtered FUNCTION STAGE ARGUMENT... calls a function that runs a stage, for one that counts errors.
filtered() { "$1" "$2" ${filter_dir:+--filter-dir "$filter_dir"} "${@:3}"; }

# step NAME ARGUMENT... runs a script of steps/. plain_step PATH ARGUMENT... runs any script, without the config.
step() { plain_step "steps/$1" --config "$config" "${@:2}"; }
plain_step() { "$(in_recipes "$1")" --nj "$nj" --cmd "$cmd" ${input_options[@]+"${input_options[@]}"} "${@:2}"; }

# drive STAGE ARGUMENT... runs the Python driver of a step. Bash would wait for it before it acted on a signal.
drive() {
  local signal
  "$ASRBOOST" "$1" --no-print-args ${input_options[@]+"${input_options[@]}"} --nj "$nj" --runner "$cmd" \
    --steps "$(in_recipes steps)" ${filter_dir:+--filter-dir "$filter_dir"} \
    ${config:+--config "$config" --settings "$config"} "${@:2}" <&0 &
  # shellcheck disable=SC2064 # The process and the exit status are those of now.
  for signal in 1 2 15; do trap "kill $!; wait $! || true; exit $((128 + signal))" "$signal"; done
  wait $!
}

# check_task RECORD OUTPUT INPUT... prints 'needed' unless a task is up to date, under these options too.
check_task() { "$ASRBOOST" check-task -- "$@" "$config" "$encoding" "$filter_dir"; }

# numbered NAME sets the array `parts` to the name as each job spells it.
numbered() {
  local number
  parts=()
  for ((number = 1; number <= nj; number++)); do parts+=("${1//@JOB@/$number}"); done
}

# join_parts NAME FILE [COMMAND...] joins the files that the jobs wrote under that name, by cat or by the command.
join_parts() {
  local parts
  numbered "$1"
  [ $# -gt 2 ] || set -- "$@" cat
  write_whole "$2" "${@:3}" -- "${parts[@]}"
  rm -- "${parts[@]}"
}

# enter_experiment DIR changes into it, takes its path.sh and its filters, and keeps the paths in --cmd working.
enter_experiment() {
  local word flag runner=() spelt=''
  # shellcheck disable=SC2162 # A backslash keeps a space within a word.
  read -a runner <<<"$cmd"
  for word in ${runner[@]+"${runner[@]}"}; do
    flag=''
    if [[ $word == -*=* ]]; then flag=${word%%=*}= word=${word#*=}; fi
    # A first word with no slash is a program on PATH.
    if [[ -f $word && $word != /* && ( -n $spelt || $word == */* ) ]]; then word=$PWD/$word; fi
    word=${word//\\/\\\\}
    spelt+=${spelt:+ }$flag${word// /\\ }
  done
  cmd=$spelt config=$(absolute "$config")
  cd -- "$1" || exit
  use_filters
  begin_jobs
}
