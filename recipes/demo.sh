#!/usr/bin/env bash
# Run the main job from audio: on real AN4 if a copy can be had, or else on synthetic speech.
#
# Usage: demo.sh [--work DIR] [--nj N] [AN4_DIR]
#  e.g.: demo.sh --work work
#
# Options:
#   --work DIR            where everything is written (default: work)
here=$(dirname "$(readlink -f "$0")")
. "$here/lib/common.sh"

work=work
parse_options work '0|1' "$@"
corpus=${arguments[0]:-$work/an4/corpus}

if [ ${#arguments[@]} -eq 1 ] || asrboost download-an4 "$corpus"; then
  say "using the real speech of AN4, in $corpus"
  plain_step an4/run.sh --work "$work/an4" "$corpus"
  exit
fi
say "AN4 is not at hand and cannot be downloaded, so the demo uses a synthetic stand-in for CSJ."
say "For real speech, run: make demo AN4=/path/to/an4"
plain_step csj/run.sh --config "$(in_conf default.yaml)" --work "$work/csj" --stand-in
