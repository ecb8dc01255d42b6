# shellcheck shell=bash disable=SC2034
# The options of steps and recipes.

# usage "NAME..." prints the comment that opens the calling script, and then those of its options that scripts share.
usage() {
  local header flag rest name
  header=$(sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0")
  echo "$header"
  [[ " $1 " != *" scorer_flags "* ]] || "$ASRBOOST" list-scorers --format flags |
    while read -r flag name _ rest; do printf '  %-21s %s\n' "$flag $name" "$rest"; done
  while IFS= read -r rest; do
    flag=${rest%% *}
    name=${flag#--}
    if [[ " $1 " == *" ${name//-/_} "* && $header != *$'\n'"  $flag "* ]]; then echo "  $rest"; fi
  done <"$(in_recipes lib/options.txt)"
}

# parse_options "NAME..." COUNT "$@" sets a variable from each --name value or --name=value, and puts
# the rest in the array `arguments`, whose length must match the pattern COUNT. An option whose
# variable is true or false needs no value. Each --scores is added to the array `own_tables`. If a
# NAME is scorer_flags, the scorers' own flags go to the array `scorer_options`.
parse_options() {
  local known=" nj cmd encoding no_pipes $1 " count=$2 flag name value current flags='' files=()
  shift 2
  arguments=() own_tables=() scorer_options=()
  while [ $# -gt 0 ]; do
    case $1 in
      -h | --help) usage "$known"; exit 0 ;;
      --) arguments+=("${@:2}"); break ;;
      --?*)
        flag=${1%%=*}
        flag=${flag//_/-}
        name=${flag#--}
        name=${name//-/_}
        if [[ $known == *" $name "* ]]; then
          current=${!name:-}
        else
          [[ -n $flags || $known != *" scorer_flags "* ]] || flags=$("$ASRBOOST" list-scorers --format flags)
          current=$(awk -v flag="$flag" '$1 == flag { print $3 }' <<<"$flags") name=scorer_flags
          [ -n "$current" ] || die "there is no option ${1%%=*}. See '${0##*/} --help'."
        fi
        if [[ $1 == *=* ]]; then
          value=${1#*=}
        elif [[ $current =~ ^(true|false)$ && ! ${2:-} =~ ^(true|false)$ ]]; then
          value=true
        else
          [ $# -ge 2 ] || die "$1 needs a value."
          value=$2
          shift
        fi
        [[ ! $current =~ ^(true|false)$ || $value =~ ^(true|false)$ ]] || die "$flag is true or false, not '$value'."
        case $name in
          scores) own_tables+=("$value") ;;
          scorer_flags)
            if [ "$current" = file ]; then files+=(${value:+"$value"}); fi
            scorer_options+=(${value:+"$flag" "$(absolute "$value")"})
            ;;
          *) printf -v "$name" %s "$value" ;;
        esac
        ;;
      *) arguments+=("$1") ;;
    esac
    shift
  done
  # The programs that get a path would take its leading dash for an option's.
  for name in "${!arguments[@]}"; do [[ ${arguments[name]} != -?* ]] || arguments[name]=./${arguments[name]}; done
  [[ ${#arguments[@]} =~ ^($count)$ ]] || { usage "$known" >&2; exit 2; }
  for value in ${files[@]+"${files[@]}"}; do [ -f "$value" ] || die "cannot read $value. Check the path."; done
  begin_jobs
}

# absolute WORD prints the word, with the current folder before it if it is a relative path that exists.
absolute() { if [[ -e $1 && $1 != /* ]]; then echo "$PWD/$1"; else echo "$1"; fi; }

# forward NAME... sets the array `forwarded` to those of the options that have a value, for another script or a stage.
forward() {
  local name
  forwarded=()
  for name in "$@"; do
    case $name in
      scores) forwarded+=(${own_tables[@]+"${own_tables[@]/#/--scores=}"}) ;;
      scorer_flags) forwarded+=(${scorer_options[@]+"${scorer_options[@]}"}) ;;
      *) forwarded+=(${!name:+"--${name//_/-}=${!name}"}) ;;
    esac
  done
}
