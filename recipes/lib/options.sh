# shellcheck shell=bash disable=SC2034,SC2154
# The options of steps and recipes.

# Prints the comment that opens the calling script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# Options that every step has. An empty cmd is the local runner.
cmd='' encoding='' no_pipes=false
nj=$(nproc 2>/dev/null || sysctl -n hw.ncpu)
[ "$nj" -le 8 ] || nj=8

# parse_options "NAME..." COUNT "$@" sets a variable from each --name value or --name=value, and puts
# the rest in the array `arguments`, whose length must match the pattern COUNT. An option whose
# variable is true or false needs no value. Each --scores is added to the array `own_tables`.
parse_options() {
  local known=" nj cmd encoding no_pipes $1 " count=$2 name value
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
  share_options
  use_path_sh
}

# Sets input_options, which every stage gets, and jobs, which a script hands to the steps that it calls.
share_options() {
  input_options=(${encoding:+--encoding "$encoding"})
  if $no_pipes; then input_options+=(--no-pipes); fi
  jobs=(--nj "$nj" --cmd "$cmd" ${input_options[@]+"${input_options[@]}"})
}
