#!/usr/bin/env bash
# Train monophones from a flat start, or tied triphones from another model's alignments.
#
# Usage: train_gmm.sh [OPTIONS] DATA LANG MODEL_DIR
#  e.g.: train_gmm.sh --alignments exp/mono data/train data/lang exp/tri
#
# MODEL_DIR is also an alignment folder for DATA.
#
# Options:
#   --alignments DIR      train triphones from these
#   --weights RSPEC       a weight for each utterance, or for each frame
#   --growth N            train N times as many Gaussians
#   --seed N              of the random numbers
#   --config YAML         options for train-gmm
#   --nj N, --cmd CMD     jobs, and their runner. With no runner, they are threads of one process.
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

alignments='' weights='' growth='' seed=''
parse_options "alignments weights growth seed config" 3 "$@"
log=${arguments[2]}/log/train.log
own_folder "${arguments[2]}"
keep_on_failure "${model_files[@]}"

# The stage submits its own jobs, so it runs here.
queue=$cmd cmd=''
run "$log" train-gmm --num-threads "$nj" ${queue:+--cmd "$queue" --nj "$nj"} \
  ${alignments:+--alignments "$alignments"} ${weights:+--weights "$weights"} ${growth:+--growth "$growth"} \
  ${seed:+--seed "$seed"} "${arguments[@]}"
