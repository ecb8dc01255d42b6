# shellcheck shell=bash disable=SC2154
# What rescore.sh writes beside the text. Lattices or a CTM that something else wrote in its folder are left alone.

mark_as_ours() { write_whole "$out/log/$1.cksum" cksum <"$out/$1"; }

remove_if_ours() {
  local file=$out/$1 record=$out/log/$1.cksum
  if [[ -f $file && -f $record && ! $out -ef $decode && $(cksum <"$file") == "$(cat "$record")" ]]; then rm "$file"; fi
}

write_list_lattices() {
  if [ -z "$decoder_model" ] || [ -e "$out/lat.1.gz" ] || compgen -G "$out/lat.*.gz" >/dev/null; then return 0; fi
  logged "$out/log/lattices.log" rescore-lattices --weights "$model/weights.yaml" "${tables[@]}" "$word_list" \
    "ark:$decode/lat.*.gz" "$out/nbest" "ark:$out/lat.1.gz"
  mark_as_ours lat.1.gz
  write_whole "$out/num_jobs" echo 1
}

write_ctm() {
  if [ -e "$out/ctm" ] || [ ! -f "$model/confidence.yaml" ] || [ ! -d "$data" ] || ! has_times; then return 0; fi
  logged "$out/log/ctm.log" write-ctm --weights "$model/weights.yaml" "${tables[@]}" \
    --confidence "$model/confidence.yaml" "$model" "$data" "$out/nbest" "$out/ctm"
  mark_as_ours ctm
}

write_report() {
  [ -n "$references" ] || return 0
  logged "$out/log/report.log" write-report ${filter_dir:+--filter-dir "$filter_dir"} "$model" "$data" "$out" \
    "$out/report.html"
}
