# shellcheck shell=bash disable=SC2034
# Sourced by every step and recipe: finds the toolkit and the experiment, and loads the helpers.
set -euo pipefail

recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
conf=$recipes/conf
[ -d "$conf" ] || conf=$recipes/../conf
me=${0##*/}

say() { echo "$me: $*" >&2; }
die() { say "$@"; exit 1; }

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
asrboost() { "$ASRBOOST" "${@:1:1}" ${input_options[@]+"${input_options[@]}"} "${@:2}"; }

# An experiment's path.sh finds run.pl and the programs of wav.scp. It may exit where Kaldi is
# missing, so it runs in a shell of its own and only its PATH is kept.
use_path_sh() {
  if [ ! -f path.sh ] || $no_pipes; then return 0; fi
  PATH=$(bash -c 'trap '\''printf %s "$PATH" >&3'\'' EXIT; . ./path.sh' 3>&1 >/dev/null 2>&1 </dev/null || true):$PATH
}

# Kaldi's scoring filters text through the experiment's local/wer_*_filter, and so do we.
use_filters() { if compgen -G 'local/wer_*_filter' >/dev/null; then filter_dir=$PWD/local; fi; }
filter_dir=''
use_filters

# shellcheck source=options.sh
. "$recipes/lib/options.sh"
# shellcheck source=jobs.sh
. "$recipes/lib/jobs.sh"
# shellcheck source=outputs.sh
. "$recipes/lib/outputs.sh"
# shellcheck source=text_options.sh
. "$recipes/lib/text_options.sh"
