# shellcheck shell=bash
# Tables 2 and 3 of Fujimura, Shinohara and Masuko (Interspeech 2013), beside this run's figures.

# paper_table TSV RATE_COLUMN "SYSTEM..." "PAPERS_FIGURE..."
paper_table() {
  awk -F '\t' -v column="$2" -v names="$3" -v paper="$4" '
    { rate[$1, $2] = $column }
    END {
      count = split(names, name, " ")
      split(paper, figure, " ")
      format = "  %-18s %8s %8s %8s %16s\n"
      printf format, "", "eval1", "eval2", "eval3", "paper (eval3)"
      for (row = 1; row <= count; row++)
        printf format, name[row], rate[name[row], "eval1"], rate[name[row], "eval2"], rate[name[row], "eval3"], figure[row]
    }' "$1"
}

# paper_tables WORK KIND_OF_SPEECH
paper_tables() {
  local work=$1 speech=$2 system
  system=$(first_pass_of "$work")
  echo "Table 2: phone classification error, %${speech:+ (eval1-3 are $speech speech)}"
  paper_table "$work/classification.tsv" 5 "context adaboost subclass" "- 17.46 8.12"
  echo "Table 3: word error rate, %${speech:+ (eval1-3 are $speech speech)}"
  paper_table "$work/results.tsv" 5 "$system ${system}_mbr adaboost subclass" "19.08 - 18.76 18.70"
  echo "The paper tuned its weights on the set that it reports. These were tuned on another."
  echo
}
