stages:
  copy-table:
    example: scp:data/dev/feats.scp ark,t:-
    flags: --type=matrix --type=vector --type=int-vector --type=int-pairs --type=scalar --type=scores --type=posterior
      --type=lattice --binary --no-binary --config --encoding --pipes --no-pipes --status-out
  copy-data:
    example: --fold 1/5 data/train data/held_out
    flags: --fold --others --no-others --audio-root --max-utterances --config --encoding --pipes --no-pipes --status-out
  segment-speech:
    example: --max-seconds 12 data/test data/test_pieces
    flags: --max-seconds --max-lost --config --encoding --pipes --no-pipes --status-out
  run-jobs:
    example: JOB=1:4 log/hello.JOB.log echo hello from job JOB
    flags: --max-jobs-run --config --encoding --pipes --no-pipes --status-out
  run-slurm:
    example: --mem 4G JOB=1:4 log/hello.JOB.log echo hello from job JOB
    flags: --mem --num-threads --gpu --partition --time --sbatch --max-jobs-run --retries --config --encoding --pipes
      --no-pipes --status-out
  compute-features:
    example: --kaldi-config conf/mfcc.conf data/dev ark,scp:dev.ark,feats.scp
    flags: --type=mfcc --type=plp --type=fbank --kaldi-config --save-config --write-utt2num-frames --write-utt2dur --write-reco2dur
      --part --max-lost --config --encoding --pipes --no-pipes --status-out
  sum-speaker-stats:
    example: data/dev/utt2spk scp:data/dev/feats.scp ark,scp:cmvn.ark,cmvn.scp
    flags: --config --encoding --pipes --no-pipes --status-out
  make-lexicon:
    example: data/train/text made_lexicon.txt
    flags: --pronunciations=auto --pronunciations=cmudict --pronunciations=letters --config --encoding --pipes --no-pipes
      --status-out
  prepare-lang:
    example: --arpa lm.arpa data/local/dict/lexicon.txt data/lang
    flags: --arpa --max-ngrams --oov --position-dependent-phones --no-position-dependent-phones --sil-prob --config --encoding
      --pipes --no-pipes --status-out
  train-ngram:
    example: --order 3 data/lang data/train/text lm.arpa
    flags: --order --ids --no-ids --like --config --encoding --pipes --no-pipes --status-out
  measure-perplexity:
    example: data/lang data/dev/text
    flags: --ids --no-ids --config --encoding --pipes --no-pipes --status-out
  train-gmm:
    example: --alignments exp/mono data/train data/lang exp/tri
    flags: --alignments --weights --frame-weights --gaussians --growth --leaves --min-gain --iterations --cmd --nj --seed
      --num-threads --max-lost --config --encoding --pipes --no-pipes --status-out
  align:
    example: --ctm dev.ctm --textgrids grids exp/tri1 data/lang data/dev ark:dev.ali
    flags: --ctm --phone-ctm --textgrids --nbest --nbest-out --outside --no-outside --acoustic-scale --beam --retry-beam
      --transform-dir --part --max-lost --config --encoding --pipes --no-pipes --status-out
  build-graph:
    example: data/lang exp/tri exp/tri/graph
    flags: --arpa --max-ngrams --self-loop-scale --config --encoding --pipes --no-pipes --status-out
  score-states:
    example: exp/tri1 data/dev ark:dev.loglikes
    flags: --transform-dir --part --config --encoding --pipes --no-pipes --status-out
  decode-speech:
    example: exp/tri1 exp/tri1/graph/HCLG.fst data/dev ark:lat.1.gz
    flags: --acoustic-scale --beam --lattice-beam --max-active --transform-dir --part --max-lost --config --encoding
      --pipes --no-pipes --status-out
  tune-first-pass:
    example: data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' data/dev/text first_pass.yaml
    flags: --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes --status-out
  extract-nbest:
    example: --n 100 --acoustic-scale 0.05 exp/tri1/final.mdl data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz'
      nbest
    flags: --n --max-n --acoustic-scale --word-penalty --weights --frame-subsampling-factor --max-lost --config --encoding
      --pipes --no-pipes --status-out
  import-nbest:
    example: exp/asr/decode_asr/dev imported
    flags: --case=keep --case=upper --case=lower --punctuation --no-punctuation --hyphens --no-hyphens --numerals --references
      --style-from --numeral-language --only --max-lost --config --encoding --pipes --no-pipes --status-out
  import-text:
    example: --fold 1/5 data/train imported_text
    flags: --lists --style-from --fold --others --no-others --restyle --no-restyle --config --encoding --pipes --no-pipes
      --status-out
  merge-nbest:
    example: fold1/nbest fold2/nbest merged
    flags: --keep --max-rank --weights --case=keep --case=upper --case=lower --punctuation --no-punctuation --hyphens
      --no-hyphens --numerals --config --encoding --pipes --no-pipes --status-out
  split-alignments:
    example: exp/tri1_ali/final.mdl 'ark:exp/tri1_ali/ali.*.gz' ark:train.segments
    flags: --frame-subsampling-factor --max-lost --config --encoding --pipes --no-pipes --status-out
  add-error-segments:
    example: data/lang ark:train.segments ark:nbest_train/segments.ark ark:all.segments
    flags: --config --encoding --pipes --no-pipes --status-out
  extract-segfeat:
    example: --save-options segfeat.opts exp/tri1_ali data/train ark:train.segments ark:train.segfeat
    flags: --transform-dir --spectrum --no-spectrum --save-options --part --max-lost --config --encoding --pipes --no-pipes
      --status-out
  train-subclass-boost:
    example: --feature-options segfeat.opts data/lang ark:train.segments ark:train.segfeat final.boost
    flags: --scorer=subclass --scorer=adaboost --scorer=context --rounds --bins --learning-rate --questions --silence-class
      --no-silence-class --feature-options --exact --no-exact --max-memory --cache-dir --checkpoint --checkpoint-seconds
      --part --num-threads --max-lost --config --encoding --pipes --no-pipes --status-out
  merge-boost:
    example: 1.boost 2.boost final.boost
    flags: --config --encoding --pipes --no-pipes --status-out
  score-segments:
    example: final.boost ark:nbest/segments.ark ark:dev.segfeat ark:dev.margins
    flags: --max-lost --config --encoding --pipes --no-pipes --status-out
  classify-segments:
    example: final.boost ark:test.segments ark:test.segfeat
    flags: --max-lost --config --encoding --pipes --no-pipes --status-out
  pool-scores:
    example: final.boost nbest ark:dev.margins ark:dev.scores
    flags: --pooling=pooled --pooling=paper --config --encoding --pipes --no-pipes --status-out
  train-ssm:
    example: exp/tri1_ali data/train data/lang ark:train.segments ml.ssm
    flags: --samples --mixtures --differences=none --differences=plain --differences=conditioned --dimension --max-utterances
      --transform-dir --max-lost --config --encoding --pipes --no-pipes --status-out
  gpd-ssm:
    example: --references ark:train.segments ml.ssm data/train nbest_train data/dev nbest_dev final.ssm
    flags: --references --first-pass --no-first-pass --passes --epochs --step --learning-rate --gamma --eta --margin
      --variance-rate --tying --durations --no-durations --max-rank --max-utterances --seed --cer --no-cer --filter-dir
      --max-lost --transform-dir --dev-transform-dir --weights-out --curves-out --config --encoding --pipes --no-pipes
      --status-out
  score-ssm:
    example: final.ssm data/dev nbest ark:ssm.scores
    flags: --columns=all --columns=paper --transform-dir --part --config --encoding --pipes --no-pipes --status-out
  compare-ssm:
    example: exp/tri1_ali data/lang data/train nbest_train data/dev nbest_dev data/test nbest_test segment_models.tsv
    flags: --samples --max-mixtures --dimension --passes --epochs --step --learning-rate --gamma --eta --margin --variance-rate
      --tying --durations --no-durations --max-rank --max-utterances --seed --cer --no-cer --filter-dir --max-lost --config
      --encoding --pipes --no-pipes --status-out
  select-bbf:
    example: data/lang ark:train.segments data/train_fbank final.bbf
    flags: --features --frames --subset --patch-context --cmvn --no-cmvn --random --no-random --part --seed --num-threads
      --max-lost --config --encoding --pipes --no-pipes --status-out
  merge-bbf:
    example: 1.bbf 2.bbf final.bbf
    flags: --config --encoding --pipes --no-pipes --status-out
  apply-bbf:
    example: final.bbf data/dev_fbank ark,scp:bbf.ark,bbf.scp
    flags: --part --config --encoding --pipes --no-pipes --status-out
  draw-bbf:
    example: final.bbf pairs.svg
    flags: --config --encoding --pipes --no-pipes --status-out
  train-posteriors:
    example: --selection final.bbf --fbanks data/train_fbank exp/tri1_ali data/train data/lang ark:train.segments final.net
    flags: --selection --fbanks --cepstra=first-pass --cepstra=deltas --cepstra=none --splice --splice-step --layers
      --hidden --targets=states --targets=phones --epochs --epoch-frames --rate --learning-rate --dropout --noise --buffer
      --dev-segments --dev-data --dev-fbanks --dev-transform-dir --transform-dir --curves-out --seed --num-threads --max-lost
      --config --encoding --pipes --no-pipes --status-out
  train-klhmm:
    example: --hmm-dir exp/kl --fbanks data/train_fbank final.net data/train data/lang ark:train.segments final.klhmm
    flags: --context=none --context=word-internal --context=cross-word --divergence=symmetric --divergence=forward --divergence=reverse
      --min-count --realignments --hmm-dir --fbanks --transform-dir --max-lost --config --encoding --pipes --no-pipes
      --status-out
  score-klhmm:
    example: --fbanks data/dev_fbank final.klhmm data/dev nbest ark:klhmm.scores
    flags: --fbanks --columns=all --columns=paper --transform-dir --part --config --encoding --pipes --no-pipes --status-out
  decode-klhmm:
    example: --fbanks data/dev_fbank final.klhmm exp/kl exp/kl/graph/HCLG.fst data/dev ark:kl.1.gz
    flags: --fbanks --acoustic-scale --beam --lattice-beam --max-active --transform-dir --part --max-lost --config --encoding
      --pipes --no-pipes --status-out
  train-perceptron:
    example: nbest_train data/train/text nbest_dev data/dev/text perceptron.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --max-utterances --curves-out --cer --no-cer --filter-dir --max-lost --epochs --learning-rate
      --margin --config --encoding --pipes --no-pipes --status-out
  train-rankboost:
    example: nbest_train data/train/text nbest_dev data/dev/text rankboost.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --max-utterances --curves-out --cer --no-cer --filter-dir --max-lost --rounds --smoothing
      --config --encoding --pipes --no-pipes --status-out
  train-msr:
    example: nbest_train data/train/text nbest_dev data/dev/text msr.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --max-utterances --curves-out --cer --no-cer --filter-dir --max-lost --features --epochs
      --window --config --encoding --pipes --no-pipes --status-out
  train-ranksvm:
    example: nbest_train data/train/text nbest_dev data/dev/text ranksvm.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --max-utterances --curves-out --cer --no-cer --filter-dir --max-lost --epochs --cost
      --seed --config --encoding --pipes --no-pipes --status-out
  score-text:
    example: perceptron.rerank nbest ark:perceptron.scores
    flags: --scores --config --encoding --pipes --no-pipes --status-out
  score-ngram:
    example: lm.arpa nbest ark:ngram.scores
    flags: --match-case --no-match-case --config --encoding --pipes --no-pipes --status-out
  train-boostlm:
    example: data/train/text final.boostlm
    flags: --history --max-cycles --shrinkage --max-units --ids --no-ids --curves-out --seed --config --encoding --pipes
      --no-pipes --status-out
  score-boostlm:
    example: final.boostlm nbest ark:boostlm.scores
    flags: --config --encoding --pipes --no-pipes --status-out
  score-hot-words:
    example: hot_words.txt nbest ark:hot.scores
    flags: --config --encoding --pipes --no-pipes --status-out
  list-ngrams:
    example: --top 10 perceptron.rerank
    flags: --top --config --encoding --pipes --no-pipes --status-out
  compare-rerankers:
    example: --domains utt2domain nbest_train data/train/text nbest_dev data/dev/text nbest_test data/test/text comparison
    flags: --domains --settings --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes --status-out
  find-competitors:
    example: exp/tri1 data/lang data/train nbest_train ark:train.competitors
    flags: --beta --transform-dir --part --max-lost --config --encoding --pipes --no-pipes --status-out
  reweight-speech:
    example: --level frame ark:train.competitors importance.yaml ark:weights.ark
    flags: --level=utterance --level=frame --level=both --copies --no-copies --power --pad-competitors --no-pad-competitors
      --previous --data --stop-file --seed --config --encoding --pipes --no-pipes --status-out
  resample-speech:
    example: --seed 2 data/train ark:weights.ark
    flags: --seed --config --encoding --pipes --no-pipes --status-out
  combine-nbest:
    example: --importance 1/importance.yaml --importance 2/importance.yaml 1/nbest 2/nbest pooled
    flags: --method=vote --method=risk --text-out --combine=words --combine=lists --utterances --importance --beta --config
      --encoding --pipes --no-pipes --status-out
  vote-words:
    example: 1/text 2/text 3/text text
    flags: --importance --utterances --config --encoding --pipes --no-pipes --status-out
  compare-ensemble:
    example: data/dev/text 1/nbest 2/nbest 3/nbest table.tsv
    flags: --importance --beta --cer --no-cer --filter-dir --config --encoding --pipes --no-pipes --status-out
  tune-weights:
    example: --scores subclass=ark:dev.scores --utt2spk data/dev/utt2spk nbest data/dev/text weights.yaml
    flags: --scores --utt2spk --min-evidence --trusted --risk --no-risk --fallback --fallback-without --prior --details
      --n --hypothesis-budget --lattice-tuning --cer --no-cer --filter-dir --seed --max-lost --config --encoding --pipes
      --no-pipes --status-out
  rescore-nbest:
    example: --weights weights.yaml --scores subclass=ark:dev.scores nbest text
    flags: --weights --scores --first-pass-out --first-pass-mbr-out --originals --original-out --confidence --confidences-out
      --totals-out --utterances --max-lost --config --encoding --pipes --no-pipes --status-out
  pool-nbest:
    example: nbest_dev nbest ark:log_posteriors pooled
    flags: --added --original-lists --max-lost --config --encoding --pipes --no-pipes --status-out
  score-wer:
    example: --baseline text.first_pass --oracle nbest data/dev/text text
    flags: --cer --no-cer --filter-dir --baseline --mbr-baseline --baseline-from --oracle --hot-words --replications
      --seed --config --encoding --pipes --no-pipes --status-out
  list-scorers:
    example: --format table
    flags: --format=table --format=names --format=files --format=shell --config --encoding --pipes --no-pipes --status-out
  adapt-recogniser:
    example: openai/whisper-tiny data/train data/dev adapted
    flags: --max-epochs --peak-rate --batch-seconds --dev-utterances --save-minutes --language --device=auto --device=cpu
      --device=cuda --num-threads --seed --max-lost --config --encoding --pipes --no-pipes --status-out
  recognise-speech:
    example: openai/whisper-tiny data/dev dev.jsonl
    flags: --beam-size --max-hypotheses --language --device=auto --device=cpu --device=cuda --part --max-lost --config
      --encoding --pipes --no-pipes --status-out
  score-recogniser:
    example: openai/whisper-tiny data/dev nbest ark:recogniser.scores
    flags: --language --device=auto --device=cpu --device=cuda --part --config --encoding --pipes --no-pipes --status-out
  score-neural-lm:
    example: distilbert/distilgpt2 nbest ark:neural_lm.scores
    flags: --device=auto --device=cpu --device=cuda --part --config --encoding --pipes --no-pipes --status-out
  train-projection:
    example: openai/whisper-tiny exp/tri1_ali data/train data/lang ark:train.segments encoder
    flags: --encoder-layer --projection-method=auto --projection-method=lda --projection-method=pca --projection-size
      --keep-cepstra=auto --keep-cepstra=always --keep-cepstra=never --sample-minutes --dev-segments --dev-data --dev-transform-dir
      --transform-dir --device=auto --device=cpu --device=cuda --seed --max-lost --config --encoding --pipes --no-pipes
      --status-out
  encode-speech:
    example: openai/whisper-tiny data/dev ark,scp:encoded.ark,encoded.scp
    flags: --encoder-layer --projection --device=auto --device=cpu --device=cuda --transform-dir --part --max-lost --config
      --encoding --pipes --no-pipes --status-out
  expand-lattices:
    example: --weights first_pass.yaml --arpa lm.arpa exp/tri1/final.mdl data/lang 'ark:exp/tri1/decode_dev/lat.*.gz'
      expanded
    flags: --weights --arpa --words --last-words --phone-context --no-phone-context --arcs-per-second --aligner --data
      --slack --fbanks --transform-dir --frame-subsampling-factor --part --max-lost --config --encoding --pipes --no-pipes
      --status-out
  decode-lattices:
    example: --weights lattice_weights.yaml --scores ngram=ark:ngram.arcs --lattices-out ark:rescored.gz expanded rescored
    flags: --weights --scores --n --details --lattices-out --lists-out --config --encoding --pipes --no-pipes --status-out
  rescore-lattices:
    example: --weights weights.yaml --scores subclass=ark:dev.scores words.txt ark:lat.1.gz nbest ark:new.1.gz
    flags: --weights --scores --config --encoding --pipes --no-pipes --status-out
  train-confidence:
    example: --weights weights.yaml --scores subclass=ark:dev.scores nbest data/dev/text confidence.yaml
    flags: --weights --scores --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes --status-out
  write-ctm:
    example: --weights weights.yaml --scores subclass=ark:dev.scores --confidence confidence.yaml data/lang data/dev
      nbest ctm
    flags: --weights --scores --confidence --config --encoding --pipes --no-pipes --status-out
  write-subtitles:
    example: ctm subtitles
    flags: --config --encoding --pipes --no-pipes --status-out
  score-phones:
    example: --summary utterances.tsv final.boost data/test ark:test.segments phones.tsv
    flags: --summary --fbanks --transform-dir --max-lost --config --encoding --pipes --no-pipes --status-out
  write-report:
    example: exp/tri1/rescorer data/test exp/tri1/decode_test_rescored report.html
    flags: --title --cer --no-cer --filter-dir --config --encoding --pipes --no-pipes --status-out
  copy-recipes:
    example: recipes
    flags: --force --no-force --config --encoding --pipes --no-pipes --status-out
  download-an4:
    example: corpora/an4
    flags: --url --digest --config --encoding --pipes --no-pipes --status-out
  prepare-an4:
    example: corpora/an4 data/local
    flags: --config --encoding --pipes --no-pipes --status-out
  prepare-csj:
    example: corpora/CSJ data/local
    flags: --train-talks --dev-talks --config --encoding --pipes --no-pipes --status-out
  synthesise-csj:
    example: corpora/stand_in
    flags: --edition=usb --edition=dvd --edition=merl --sentences --hours --vocabulary --text-words --seed --config --encoding
      --pipes --no-pipes --status-out
  init-rescorer:
    example: data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
    flags: --scorers --default-scorers --settings --train-decode --words --reuse --binary-features --no-binary-features
      --realign=chain --realign=always --realign=never --error-segments --no-error-segments --lattices=auto --lattices=always
      --lattices=never --encoder --source --scores --transform-dir --shell --no-shell --config --encoding --pipes --no-pipes
      --status-out
  check-decode:
    example: exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
    flags: --words --scores --transform-dir --shell --no-shell --config --encoding --pipes --no-pipes --status-out
  check-jobs:
    example: log/align.1.status log/align.2.status
    flags: --step-max-lost --config --encoding --pipes --no-pipes --status-out
  copy-model:
    example: exp/tri3 data/train exp/tri3_ali
    flags: --transform-dir --config --encoding --pipes --no-pipes --status-out
  estimate-costs:
    example: --jobs 8 work/csj data/train data/dev data/test
    flags: --jobs --runner --stages --own-first-pass --no-own-first-pass --with-encoder --no-with-encoder --with-recogniser
      --no-with-recogniser --lm-corpus --graph-ngrams --config --encoding --pipes --no-pipes --status-out
  run-gmm-pass:
    example: --part 1/8 align exp/tri/.training
    flags: --part --config --encoding --pipes --no-pipes --status-out
  pin-model:
    example: openai/whisper-tiny recogniser.yaml
    flags: --config --encoding --pipes --no-pipes --status-out
  find-rivals:
    example: exp/tri1 data/lang data/train nbest_train ark:train.competitors
    flags: --beta --transform-dir --part --max-lost --config --encoding --pipes --no-pipes --status-out
scripts:
  an4/run.sh: --work --all --other-selection --stage --stop-stage --recogniser --adapt --lists --lm --lm-text --neural-lm
    --hot-words --encoder --config --nj --cmd --encoding --no-pipes
  csj/run.sh: --stand-in --work --train-talks --max-ngrams --system --error-segments --all --stage --stop-stage --recogniser
    --adapt --lists --lm --lm-text --neural-lm --hot-words --encoder --config --nj --cmd --encoding --no-pipes
  custom/run.sh: --recogniser --arpa --mfcc-config --work --all --stage --stop-stage --adapt --lists --lm --lm-text --neural-lm
    --hot-words --encoder --config --nj --cmd --encoding --no-pipes
  demo.sh: --work --nj
  speechocean762/run.sh: --work --all --other-selection --stage --stop-stage --recogniser --adapt --lists --lm --lm-text
    --neural-lm --hot-words --encoder --config --nj --cmd --encoding --no-pipes
  steps/align.sh: --textgrids --transform-dir --config --max-lost --nj --cmd --encoding --no-pipes
  steps/boost_gmm.sh: --n --level --models --copies --growth --first --weights --max-utterances --config --nj --cmd --encoding
    --no-pipes
  steps/decode.sh: --transform-dir --config --max-lost --nj --cmd --encoding --no-pipes
  steps/decode_ensemble.sh: --combine --weights --filter-dir --config --nj --cmd --encoding --no-pipes
  steps/decode_folds.sh: --n --alignments --folds --keep-lm --dev-text --max-utterances --weights --config --nj --cmd --encoding
    --no-pipes
  steps/make_features.sh: --type --kaldi-config --config --max-lost --nj --cmd --encoding --no-pipes
  steps/rerank.sh: --test-text --scorers --lm --lm-text --neural-lm --hot-words --scores --config --filter-dir --nj --cmd
    --encoding --no-pipes
  steps/rescore.sh: --scores --lists --original-lists --only-text --encoder --encoded --words --transform-dir --filter-dir
    --nj --cmd --encoding --no-pipes
  steps/train_gmm.sh: --alignments --weights --growth --seed --config --nj --cmd --encoding --no-pipes
  steps/train_rescorer.sh: --scorers --default-scorers --scores --train-decode --error-segments --encoder --encoded --reuse
    --recogniser --lists --original --original-lists --recogniser-scorer --lm --lm-text --neural-lm --hot-words --realign
    --lattices --config --words --transform-dir --filter-dir --nj --cmd --encoding --no-pipes
  steps/transcribe.sh: --lists --max-seconds --nj --cmd --encoding --no-pipes
  wav2vec2/run.sh: --python --work --stage --stop-stage --config --nj --cmd --encoding --no-pipes
