# shellcheck shell=bash disable=SC2154
# The parts of the first pass's own score, which are tuned again.

train() { copy_whole "$decode/parts.txt" "$model/parts.txt"; }

score() {
  cmp -s "$model/parts.txt" "$decode/parts.txt" ||
    die "the lists in $decode lack the parts of a score that dev had: $(xargs <"$model/parts.txt"). Decode them alike."
  copy_whole "$decode/parts.ark" "$scores"
}
