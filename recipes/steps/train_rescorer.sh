#!/usr/bin/env bash
# Train scorers on an experiment's alignments, and tune their weights on its dev lattices.
#
# Usage: train_rescorer.sh [OPTIONS] TRAIN_DATA LANG ALI_DIR DEV_DATA DEV_DECODE MODEL_DIR
#  e.g.: train_rescorer.sh data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
#
# A decode folder may be an N-best folder. The rerankers need only text: with them alone, a data folder
# may be a file of transcripts, and with N-best folders throughout, LANG and ALI_DIR may be '-'.
#
# Options:
#   --scorers A,B         the scorers to train; 'asrboost list-scorers' names them, their needs and the defaults
#   --default-scorers A,B the default, if the config names no scorers either
#   --scores NAME=RSPEC   your own table for MODEL_DIR/dev/nbest, which is read once that is made. Repeatable.
#   --train-decode DIR    lattices or N-best lists of the training set. Their wrong phones become negatives
#                         (default, for scorers that need such lists: decode_folds.sh makes them)
#   --error-segments      want those negatives, even without --train-decode
#   --encoder MODEL       have the acoustic scorers listen to this pretrained encoder: a Hugging Face name, or a folder
#   --encoded DIR         with --reuse: a copy of DEV_DATA with its encoder's projected features, if you have made it
#   --recogniser MODEL    pool with the hypotheses of Whisper or a CTC model, which also scores all of them
#   --lists LISTS         pool with these dev lists of an outside recogniser, or of the one that --recogniser names
#   --original MODEL      also weigh the opinion of the model that the outside recogniser was adapted from
#   --original-lists L    that model's dev lists, if you have made them already
#   --recogniser-scorer M only score with such a model
#   --lm ARPA             add an n-gram language model of your own
#   --lm-text FILE        add one that is trained on these plain sentences
#   --neural-lm MODEL     add a pretrained causal language model
#   --hot-words FILE      favour these names and terms, one on each line
#   --realign WHEN        find the hypotheses' phones again with ALI_DIR's GMM: chain (default), always or never
#   --lattices never      rescore the first pass's N-best lists, and not its whole lattices
#   --config YAML         options for the stages; conf/default.yaml lists them
#   --words FILE          the word list of the decoding graph (default: LANG/words.txt)
#   --transform-dir DIR   the dev speakers' fMLLR transforms (default: DEV_DECODE)
#   --reuse DIR           take the scorers of this MODEL_DIR, or some of them, with its options, and only tune them
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N                parallel jobs, and threads for boosting (default: the CPUs, up to 8)
#   --cmd CMD             a runner such as run.pl or queue.pl (default: run on this machine)
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/rescoring.sh"
. "$here/../lib/training.sh"
. "$here/../lib/further_output.sh"

# shellcheck disable=SC2034 # begin_training reads them by name.
scorers='' default_scorers='' train_decode='' config='' words='' transform_dir='' error_segments=false reuse='' \
  encoder='' lattices='' realign='' recogniser='' recogniser_scorer='' lists=''
known='scorers default_scorers scores train_decode config words transform_dir error_segments filter_dir reuse'
parse_options "$known encoder encoded lattices realign recogniser recogniser_scorer lists original original_lists $text_option_names" 6 "$@"
train_data=${arguments[0]} lang=${arguments[1]} ali=${arguments[2]}
data=${arguments[3]} decode=${arguments[4]} model=${arguments[5]}
out=$model/dev log=$model/log word_list=$model/words.txt
own_folder "$model"
keep_model_on_failure

begin_training
say "tuning the first pass"
tune_first_pass

[ -n "$reuse" ] || prepare_training
new_scratch "$out/scratch"
prepare_features
train_scorers

say "scoring the dev set, and tuning the weights"
if on_lattices; then
  score_lattices
  tune_lattice_weights
  decode_lattices
else
  make_first_pass_lists
fi
score_lists
tune_weights

say "on the dev set, which the weights were tuned on:"
choose_texts
print_error_rates
if $pools; then train_pooled; fi
rm -r "$scratch"
say "done: $model"
