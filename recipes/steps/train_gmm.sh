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
#   --lda                 on spliced frames, with LDA and MLLT
#   --sat                 speaker-adaptively, with fMLLR
#   --weights RSPEC       a weight for each utterance, or for each frame
#   --growth N            train N times as many Gaussians
#   --seed N              of the random numbers
#   --config YAML         options for train-gmm
#   --nj N, --cmd CMD     jobs, and their runner. With no runner, they are threads of one process.
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

# shellcheck disable=SC2034 # forward reads them by name.
alignments='' weights='' growth='' seed='' lda=false sat=false
parse_options "alignments lda sat weights growth seed config" 3 "$@"
log=${arguments[2]}/log/train.log
own_folder "${arguments[2]}"
keep_on_failure "${model_files[@]}"

# The stage submits its own jobs, so it runs here.
queue=$cmd cmd=''
forward alignments lda sat weights growth seed
run "$log" train-gmm --num-threads "$nj" ${queue:+--cmd "$queue" --nj "$nj"} "${forwarded[@]}" "${arguments[@]}"
