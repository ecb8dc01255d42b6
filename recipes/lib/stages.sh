# shellcheck shell=bash disable=SC2154,SC2034
# What makes a recipe resumable: numbered stages, and tasks that run only when something has changed.

stage=0 stop_stage=100 work='' all=false config='' encoder='' recogniser='' adapt=true lists=''
recipe_options="stage stop_stage work all config encoder recogniser adapt lists $text_option_names"

has_outside_recogniser() { [ -n "$recogniser$lists" ]; }

# begin_recipe NAME checks the options that all recipes have, and makes the work folder.
begin_recipe() {
  [[ $stage =~ ^[0-9]{1,3}$ && $stop_stage =~ ^[0-9]{1,3}$ ]] || die "--stage and --stop-stage are whole numbers."
  [ -z "$config" ] || [ -f "$config" ] || die "cannot read $config. Check the path."
  [[ -z $config || $config == /* ]] || config=$PWD/$config
  if [ -d "$encoder" ]; then encoder=$(cd -- "$encoder" && pwd); fi
  if [ -d "$recogniser" ]; then recogniser=$(cd -- "$recogniser" && pwd); fi
  collect_text_options
  work=${work:-work/$1}
  own_folder "$work"
  mkdir -p -- "$work/.done"
  work=$(cd -- "$work" && pwd)
  share_options
}

# in_stage NUMBER HEADING is true if the stage is to run.
in_stage() {
  [ "$1" -ge "$stage" ] && [ "$1" -le "$stop_stage" ] && say "stage $1: $2"
}

# Prints checksums of a file, or of the files that a folder holds itself. Logs and the folders of later
# tasks lie deeper. Audio is known by its size and time.
checksums() {
  if [ -f "$1" ]; then
    cksum <"$1"
  elif [ -d "$1" ]; then
    (
      cd "$1" || exit
      for file in * phones/* conf/*; do if [ -f "$file" ]; then printf '%s\0' "./$file"; fi; done |
        LC_ALL=C sort -z | xargs -0 cksum /dev/null
    )
    [ -f "$1/wav.scp" ] || return 0
    local format=(-Lc '%s %Y')
    stat "${format[@]}" . >/dev/null 2>&1 || format=(-Lf '%z %m')
    cut -d ' ' -f 2- "$1/wav.scp" | tr '\n' '\0' | xargs -0 stat "${format[@]}" -- 2>/dev/null || true
  fi
}

# A bare name is taken for a word, so a user's folder goes to a task with a slash in it.
as_path() { if [[ $1 == */* || $1 == - ]]; then echo "$1"; else echo "./$1"; fi; }

# Prints one checksum for some words, and for the contents of those that name files or folders.
fingerprint() {
  local word
  for word in "$@"; do
    echo "${word#"$work"}"
    [[ $word == "$recipes"/steps/* || ( $word != */* && ! -f $word && ! -f $word/lexicon.txt ) ]] || checksums "$word"
  done | cksum
}

# task COMMAND ARGUMENT... OUTPUT runs a step or a function, unless its arguments, the files that they
# name and its output are as they were when it last finished. An explicit --stage runs it regardless.
task() {
  local output=${!#} name inputs
  name=${output#"$work"/}
  local marker=$work/.done/${name//\//.}
  inputs=$(fingerprint "${@:1:$#-1}" "$config" ${encoding:+"$encoding"})
  if [ "$stage" -eq 0 ] && [ "$(cat "$marker" 2>/dev/null)" = "$inputs $(fingerprint "$output")" ]; then
    say "$name is up to date"
    return
  fi
  rm -f "$marker"
  case $1 in *.sh) "$1" "${jobs[@]}" "${@:2}" ;; *) "$@" ;; esac >&2
  echo "$inputs $(fingerprint "$output")" >"$marker"
}

log_of() {
  local output=${1#*"$work"/}
  echo "$work/log/${output//\//.}.log"
}

# [threads=N] stage_job STAGE ARGUMENT... OUTPUT runs a stage through --cmd, with a log in WORK/log.
stage_job() {
  local log
  log=$(log_of "${!#}")
  run ${threads:+--num-threads "$threads"} "$log" asrboost "$1" ${config:+--config "$config"} "${@:2}"
}

# enter_folder DIR changes into it, and keeps the relative paths among the recipe's options working.
enter_folder() {
  local name word flag runner=() spelt=''
  for name in $text_option_names lists; do
    if [[ -e ${!name} && ${!name} != /* ]]; then printf -v "$name" %s "$PWD/${!name}"; fi
  done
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
  cmd=$spelt
  collect_text_options
  share_options
  cd -- "$1" || exit
}

# estimate_costs [OPTION...] TRAIN_DATA OTHER_DATA... says what the stages to run will take, and fails if that cannot be.
estimate_costs() {
  asrboost estimate-costs --jobs "$nj" --runner "$cmd" --stages "$stage" "$stop_stage" \
    ${lm_corpus:+--lm-corpus "$lm_corpus"} ${max_ngrams:+--graph-ngrams "$max_ngrams"} ${encoder:+--with-encoder} \
    ${recogniser:+--with-recogniser} "$work" "$@"
}
