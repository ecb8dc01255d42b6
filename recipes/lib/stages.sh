# shellcheck shell=bash
# What makes a script resumable: numbered stages, and tasks that run only when something has changed.

stage=0 stop_stage=100

# use_work DIR says where the tasks' outputs, records and logs are.
use_work() {
  [[ $stage =~ ^[0-9]{1,3}$ && $stop_stage =~ ^[0-9]{1,3}$ ]] || die "--stage and --stop-stage are whole numbers."
  task_folder=$1
}

# in_stage NUMBER HEADING is true if the stage is to run, and reaches NUMBER if the script does not stop before it.
in_stage() { [ "$1" -ge "$stage" ] && reaches "$1" && say "stage $1: $2"; }
reaches() { [ "$1" -le "$stop_stage" ]; }

# forget_tasks DIR has an explicit --stage redo the tasks of a script or a step that writes there.
forget_tasks() { [ "$stage" -eq 0 ] || rm -rf -- "$1/.done" "$1"/log/*.done; }

# task COMMAND ARGUMENT... OUTPUT runs a function, unless check-task finds that it is up to date.
task() {
  local output=${!#} name record answer
  name=${output#*"$task_folder"/}
  record=$task_folder/.done/${name//\//.}
  [ "$stage" -eq 0 ] || rm -f -- "$record"
  [ ! -d "$output" ] || forget_tasks "$output"
  answer=$(check_task "$record" "$output" "${@:1:$#-1}")
  [ -n "$answer" ] || { say "$name is up to date"; return; }
  "$@" >&2
  "$ASRBOOST" check-task --done -- "$record" "$output"
}

# log_of OUTPUT prints the log of the job that writes it, without the suffix.
log_of() {
  local name=${1#*"$task_folder"/}
  echo "$task_folder/log/${name//\//.}"
}

# stage_job STAGE ARGUMENT... OUTPUT runs a stage through --cmd, with a log in the work folder.
stage_job() { run "$(log_of "${!#}").log" "$@"; }

# threaded_job THREADS STAGE ARGUMENT... OUTPUT does so for a stage that has --num-threads.
threaded_job() { submit --job-threads="$1" "$(log_of "${!#}").log" "$2" --num-threads "$1" "${@:3}"; }

# recognise [OPTION...] MODEL DATA LISTS runs recognise-speech as several jobs.
recognise() {
  local lists=${!#}
  mkdir -p "$(dirname "$lists")"
  run_parts "$(log_of "$lists")" recognise-speech "${@:1:$#-1}" "$lists.@JOB@"
  join_parts "$lists.@JOB@" "$lists"
}

# quietly LOG FUNCTION shows only the headings and first warnings of the function's stages, and any error that ends it.
quietly() {
  local status
  rm -f -- "$1"
  set +e # Within || or if, set -e would be off for the function.
  (set -e; "$2") 2>&1 | "$ASRBOOST" follow-log --no-print-args "$1"
  status=${PIPESTATUS[0]}
  set -e
  [ "$status" -ne 0 ] || return 0
  grep -av ': progress: \| is up to date$' "$1" | tail -n 8 >&2
  exit "$status"
}
