# shellcheck shell=bash disable=SC2154,SC2034,SC2317,SC2329
# Rescore a finished Kaldi CSJ experiment. Nothing is written into it.

# rescore_kaldi_experiment EXPERIMENT takes the last GMM that has alignments and decodes of all eval sets.
rescore_kaldi_experiment() {
  cd -- "$1" || exit # Its scp files may hold relative paths.
  use_path_sh
  local ali='' system train=data/train_nodup
  for system in tri4 tri3 tri2 tri1; do
    for ali in "exp/${system}_ali_nodup" "exp/${system}_ali" "exp/$system" ''; do
      [ ! -f "$ali/ali.1.gz" ] || break
    done
    if [ -n "$ali" ] && ls "exp/$system"/decode_eval{1,2,3}_csj/lat.1.gz >/dev/null 2>&1; then break; fi
    ali=''
  done
  [ -n "$ali" ] || die "$1 has no exp/triN with alignments and decode_eval{1,2,3}_csj. Finish Kaldi's run.sh first."
  [ -d "$train" ] || train=data/train
  use_filters
  kaldi_model=$PWD/exp/$system
  say "rescoring exp/$system, with the alignments $ali"

  data_of() { echo "$PWD/data/${1/#dev/train_dev}"; }
  decode_of() { echo "$kaldi_model/decode_${2/#dev/train_dev}_csj"; }
  if [ ! -f "$(decode_of tri dev)/lat.1.gz" ]; then
    say "there is no decoded dev set, so each eval set gets weights tuned on the next"
    dev_of() { echo "eval$((${1#eval} % 3 + 1))"; }
    dev_sets=()
  fi
  run_rescoring "$PWD/$train" "$PWD/data/lang" "$PWD/$ali"
  [ "$stop_stage" -lt 7 ] || write_results tri
}
