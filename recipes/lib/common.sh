# shellcheck shell=bash
# Sourced by every step and recipe: finds the toolkit, and loads the helpers. Each of their files keeps to its own
# variables.
set -euo pipefail

recipes=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

say() { echo "${0##*/}: $*" >&2; }
die() { say "$@"; exit 1; }

# in_recipes PATH and in_conf NAME print where a script or a config is.
in_recipes() { echo "$recipes/$1"; }
in_conf() { if [ -d "$recipes/conf" ]; then echo "$recipes/conf/$1"; else echo "$recipes/../conf/$1"; fi; }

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

# shellcheck source=options.sh
. "$recipes/lib/options.sh"
# shellcheck source=jobs.sh
. "$recipes/lib/jobs.sh"
# shellcheck source=outputs.sh
. "$recipes/lib/outputs.sh"
