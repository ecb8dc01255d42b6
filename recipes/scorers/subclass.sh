# shellcheck shell=bash disable=SC2154
# Subclass AdaBoost: phone classifiers that ask about the neighbouring phones.
# shellcheck source=../lib/boosting.sh
. "$recipes/lib/boosting.sh"

train() { train_boosted subclass; }
score() { score_boosted subclass; }
