# shellcheck shell=bash disable=SC2154
# What rescore.sh writes beside the text. Lattices or a CTM that something else wrote in its folder are left alone.

mark_as_ours() { write_whole "$out/log/${1//\//.}.cksum" cksum <"$out/$1"; }

remove_if_ours() {
  local file=$out/$1 record=$out/log/${1//\//.}.cksum
  if [[ -f $file && -f $record && ! $out -ef $decode && $(cksum <"$file") == "$(cat "$record")" ]]; then rm "$file"; fi
}

decode_and_write_lattices() {
  local options=(--lists-out "ark:$scratch/lists.ark")
  if $only_text; then decode_lattices; return; fi
  [ -z "$references" ] || options+=(--details "$model/lattice_tuning.yaml")
  if compgen -G "$out/lattices/lat.*.gz" >/dev/null; then decode_lattices "${options[@]}"; return; fi
  mkdir -p "$out/lattices"
  decode_lattices "${options[@]}" --lattices-out "ark:$out/lattices/lat.1.gz"
  mark_as_ours lattices/lat.1.gz
  write_whole "$out/lattices/num_jobs" echo 1
}

write_list_lattices() {
  local source="ark:$decode/lat.*.gz"
  if on_lattices; then source=ark:$scratch/lists.ark; fi
  if [ -z "$decoder_model" ] || [ -e "$out/lat.1.gz" ] || compgen -G "$out/lat.*.gz" >/dev/null; then return 0; fi
  logged "$out/log/lattices.log" rescore-lattices --weights "$model/weights.yaml" "${tables[@]}" "$word_list" \
    "$source" "$out/nbest" "ark:$out/lat.1.gz"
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
