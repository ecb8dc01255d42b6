# shellcheck shell=bash
# Keeps outputs whole: one run to a folder, and files that appear only once they are finished.

# own_folder DIR makes the folder, and holds it until this script and its children end. An empty one is not left behind.
own_folder() {
  local status=0 lock
  owned=$1
  mkdir -p -- "$owned" 2>/dev/null || die "cannot make the folder $owned. Check the path, and that the disk has room."
  if command -v flock >/dev/null; then
    exec {lock}<"$owned"
    # Some network file systems cannot lock a folder. The run then goes on without the guard.
    flock --nonblock --conflict-exit-code 75 "$lock" 2>/dev/null || status=$?
    [ "$status" -ne 75 ] || die "another run is writing to $owned. Wait for it, or name another folder."
  fi
  snapshot=$owned/.before
  trap 'release_folder $?' EXIT
  restore_snapshot # A run that was killed had no chance to.
}

release_folder() {
  trap '' HUP INT TERM
  if [ "$1" -ne 0 ] && is_full "$owned"; then say "$owned was not finished. $(remedy_in "$owned")"; fi
  if [ "$1" -eq 0 ]; then drop_snapshot; else restore_snapshot; fi
  rmdir -- "$owned" 2>/dev/null || true
}

# keep_on_failure PATTERN... follows own_folder. Unless the script succeeds, the files and folders that the
# globs match in the owned folder end as they are now. Quote the globs. The snapshot is made of hard links,
# so replace an output by renaming, or remove it first: never write into it.
keep_on_failure() {
  local name
  mkdir -p -- "$snapshot/files"
  touch -- "$snapshot/patterns"
  while IFS= read -r -d '' name; do
    [[ ! -e $snapshot/files/$name && ! -L $snapshot/files/$name ]] || continue
    link_or_copy "$owned/$name" "$snapshot/files/$name"
  done < <(matching_names "$owned" "$@")
  # A pattern counts only once all that it matches is safe.
  printf '%s\n' "$@" >>"$snapshot/patterns"
  # Bash waits for a running stage before it acts on these, so nothing writes after the snapshot is back.
  trap 'exit 129' HUP
  trap 'exit 130' INT
  trap 'exit 143' TERM
}

# The files of a model or alignment folder, for keep_on_failure.
# shellcheck disable=SC2034
model_files=('final.*' full.mat tree phones.txt '*_opts' frame_subsampling_factor 'conf/*.conf' 'ali.*.gz' 'trans.*'
  num_jobs)

# matching_names DIR PATTERN... prints the names in the folder that match, each with a NUL after it.
matching_names() (
  CDPATH='' cd -- "$1" || exit
  IFS=''
  for pattern in "${@:2}"; do
    for name in $pattern; do
      if [[ -e $name || -L $name ]]; then printf '%s\0' "$name"; fi
    done
  done
)

link_or_copy() {
  mkdir -p -- "$(dirname -- "$2")"
  cp -RPpl -- "$1" "$2" 2>/dev/null || { rm -rf -- "$2" && cp -RPp -- "$1" "$2"; }
}

# The snapshot stays whole until all is back, so this too may be killed and run again.
restore_snapshot() {
  local patterns=() pattern name
  if [ -s "$snapshot/patterns" ]; then
    while IFS= read -r pattern; do patterns+=("$pattern"); done <"$snapshot/patterns"
    while IFS= read -r -d '' name; do
      rm -rf -- "${owned:?}/$name"
    done < <(matching_names "$owned" "${patterns[@]}")
    while IFS= read -r -d '' name; do
      [[ -e $owned/$name || -L $owned/$name ]] || link_or_copy "$snapshot/files/$name" "$owned/$name"
    done < <(matching_names "$snapshot/files" "${patterns[@]}")
  fi
  drop_snapshot
}

drop_snapshot() {
  rm -f -- "$snapshot/patterns"
  rm -rf -- "$snapshot"
}

# write_whole FILE COMMAND... puts what the command prints in the file. If it fails, the file stays as it was.
write_whole() (
  whole_file=$1 whole_draft=$(dirname -- "$1")/.${1##*/}.part
  trap 'say "$whole_file was not written. $(remedy_in "${whole_draft%/*}")"; rm -f -- "$whole_draft"' EXIT
  "${@:2}" | { cat >"$whole_draft"; } 2>/dev/null # Within || or if, set -e would be off for a function.
  mv -- "$whole_draft" "$whole_file"
  trap - EXIT
)

# remedy_in DIR prints what to do about a failure to write there.
remedy_in() {
  if is_full "$1"; then echo "The disk is full. Free some space, and run again."
  elif [ -w "$1" ]; then echo "Fix the fault above, or the disk, and run again."
  else echo "Check that $1 exists, and that you may write to it."; fi
}
is_full() { df -Pk -- "$1" 2>/dev/null | awk 'NR == 2 && $(NF - 2) < 256 { full = 1 } END { exit !full }'; }

copy_whole() { write_whole "$2" cat -- "$1"; }

# print_table TSV prints the file as it is, but on a terminal with its columns aligned and numbers to the right.
print_table() {
  [ -t 1 ] || { cat -- "$1"; return; }
  awk -F '\t' '
    NR == FNR {
      if ($NF == "character") by_character = 1
      for (i = 1; i <= NF; i++) {
        if (length($i) > width[i]) width[i] = length($i)
        if (FNR > 1 && $i !~ /^[-0-9.]*$/) is_text[i] = 1
      }
      next
    }
    FNR == 1 && by_character { sub(/\twords\twer\t/, "\tchars\tcer\t") }
    { for (i = 1; i <= NF; i++) printf "%" (is_text[i] ? "-" : "") width[i] "s%s", $i, i < NF ? "  " : "\n" }' "$1" "$1"
}
