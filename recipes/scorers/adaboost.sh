# shellcheck shell=bash disable=SC2154
# Plain AdaBoost: phone classifiers of decision stumps.
# shellcheck source=../lib/boosting.sh
. "$recipes/lib/boosting.sh"

train() { train_boosted adaboost; }
score() { score_boosted adaboost; }
