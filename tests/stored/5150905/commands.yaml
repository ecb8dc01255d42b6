stages:
  copy-table:
    example: scp:data/dev/feats.scp ark,t:-
    flags: --type=matrix --type=vector --type=int-vector --type=int-pairs --type=scalar --type=scores --type=posterior
      --type=lattice --binary --no-binary --config --encoding --pipes --no-pipes
  copy-data:
    example: --fold 1/5 data/train data/held_out
    flags: --fold --others --no-others --audio-root --config --encoding --pipes --no-pipes
  run-jobs:
    example: JOB=1:4 log/hello.JOB.log echo hello from job JOB
    flags: --max-jobs-run --config --encoding --pipes --no-pipes
  run-slurm:
    example: --mem 4G JOB=1:4 log/hello.JOB.log echo hello from job JOB
    flags: --mem --num-threads --gpu --partition --time --sbatch --max-jobs-run --retries --config --encoding --pipes
      --no-pipes
  compute-features:
    example: --kaldi-config conf/mfcc.conf data/dev ark,scp:dev.ark,feats.scp
    flags: --type=mfcc --type=plp --type=fbank --kaldi-config --save-config --part --max-lost --config --encoding --pipes
      --no-pipes
  sum-speaker-stats:
    example: data/dev/utt2spk scp:data/dev/feats.scp ark,scp:cmvn.ark,cmvn.scp
    flags: --config --encoding --pipes --no-pipes
  prepare-lang:
    example: --arpa lm.arpa data/local/dict/lexicon.txt data/lang
    flags: --arpa --oov --position-dependent-phones --no-position-dependent-phones --sil-prob --config --encoding --pipes
      --no-pipes
  train-ngram:
    example: --order 3 data/lang data/train/text lm.arpa
    flags: --order --config --encoding --pipes --no-pipes
  measure-perplexity:
    example: data/lang data/dev/text
    flags: --config --encoding --pipes --no-pipes
  train-gmm:
    example: --alignments exp/mono data/train data/lang exp/tri
    flags: --alignments --weights --frame-weights --gaussians --growth --leaves --min-gain --iterations --seed --num-threads
      --max-lost --config --encoding --pipes --no-pipes
  align:
    example: --ctm dev.ctm --textgrids grids exp/tri1 data/lang data/dev ark:dev.ali
    flags: --ctm --phone-ctm --textgrids --nbest --nbest-out --acoustic-scale --beam --retry-beam --transform-dir --part
      --max-lost --config --encoding --pipes --no-pipes
  build-graph:
    example: data/lang exp/tri exp/tri/graph
    flags: --arpa --self-loop-scale --config --encoding --pipes --no-pipes
  score-states:
    example: exp/tri1 data/dev ark:dev.loglikes
    flags: --transform-dir --part --config --encoding --pipes --no-pipes
  decode-speech:
    example: exp/tri1 exp/tri1/graph/HCLG.fst data/dev ark:lat.1.gz
    flags: --acoustic-scale --beam --lattice-beam --max-active --transform-dir --part --max-lost --config --encoding --pipes
      --no-pipes
  tune-first-pass:
    example: data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' data/dev/text first_pass.yaml
    flags: --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes
  extract-nbest:
    example: --n 100 --acoustic-scale 0.05 exp/tri1/final.mdl data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' nbest
    flags: --n --acoustic-scale --word-penalty --weights --frame-subsampling-factor --max-lost --config --encoding --pipes
      --no-pipes
  import-nbest:
    example: exp/asr/decode_asr/dev imported
    flags: --case=keep --case=upper --case=lower --punctuation --no-punctuation --max-lost --config --encoding --pipes
      --no-pipes
  merge-nbest:
    example: fold1/nbest fold2/nbest merged
    flags: --keep --max-rank --weights --config --encoding --pipes --no-pipes
  split-alignments:
    example: exp/tri1_ali/final.mdl 'ark:exp/tri1_ali/ali.*.gz' ark:train.segments
    flags: --frame-subsampling-factor --max-lost --config --encoding --pipes --no-pipes
  add-error-segments:
    example: data/lang ark:train.segments ark:nbest_train/segments.ark ark:all.segments
    flags: --config --encoding --pipes --no-pipes
  extract-segfeat:
    example: --save-options segfeat.opts exp/tri1_ali data/train ark:train.segments ark:train.segfeat
    flags: --transform-dir --spectrum --no-spectrum --save-options --part --max-lost --config --encoding --pipes --no-pipes
  train-subclass-boost:
    example: --feature-options segfeat.opts data/lang ark:train.segments ark:train.segfeat final.boost
    flags: --scorer=subclass --scorer=adaboost --scorer=context --rounds --bins --learning-rate --questions --silence-class
      --no-silence-class --feature-options --exact --no-exact --max-memory --cache-dir --checkpoint --checkpoint-seconds
      --part --num-threads --max-lost --config --encoding --pipes --no-pipes
  merge-boost:
    example: 1.boost 2.boost final.boost
    flags: --config --encoding --pipes --no-pipes
  score-segments:
    example: final.boost ark:nbest/segments.ark ark:dev.segfeat ark:dev.margins
    flags: --max-lost --config --encoding --pipes --no-pipes
  classify-segments:
    example: final.boost ark:test.segments ark:test.segfeat
    flags: --max-lost --config --encoding --pipes --no-pipes
  pool-scores:
    example: final.boost nbest ark:dev.margins ark:dev.scores
    flags: --pooling=pooled --pooling=paper --config --encoding --pipes --no-pipes
  train-ssm:
    example: exp/tri1_ali data/train data/lang ark:train.segments ml.ssm
    flags: --samples --mixtures --differences=none --differences=plain --differences=conditioned --dimension --transform-dir
      --max-lost --config --encoding --pipes --no-pipes
  gpd-ssm:
    example: --references ark:train.segments ml.ssm data/train nbest_train data/dev nbest_dev final.ssm
    flags: --references --first-pass --no-first-pass --passes --epochs --step --learning-rate --gamma --eta --margin --variance-rate
      --tying --durations --no-durations --max-rank --seed --cer --no-cer --filter-dir --max-lost --transform-dir --dev-transform-dir
      --weights-out --config --encoding --pipes --no-pipes
  score-ssm:
    example: final.ssm data/dev nbest ark:ssm.scores
    flags: --transform-dir --part --config --encoding --pipes --no-pipes
  compare-ssm:
    example: exp/tri1_ali data/lang data/train nbest_train data/dev nbest_dev data/test nbest_test segment_models.tsv
    flags: --samples --max-mixtures --dimension --passes --epochs --step --learning-rate --gamma --eta --margin --variance-rate
      --tying --durations --no-durations --max-rank --seed --cer --no-cer --filter-dir --max-lost --config --encoding
      --pipes --no-pipes
  select-bbf:
    example: data/lang ark:train.segments data/train_fbank final.bbf
    flags: --features --frames --subset --patch-context --cmvn --no-cmvn --random --no-random --part --seed --num-threads
      --max-lost --config --encoding --pipes --no-pipes
  merge-bbf:
    example: 1.bbf 2.bbf final.bbf
    flags: --config --encoding --pipes --no-pipes
  apply-bbf:
    example: final.bbf data/dev_fbank ark,scp:bbf.ark,bbf.scp
    flags: --part --config --encoding --pipes --no-pipes
  draw-bbf:
    example: final.bbf pairs.svg
    flags: --config --encoding --pipes --no-pipes
  train-posteriors:
    example: --selection final.bbf --fbanks data/train_fbank exp/tri1_ali data/train data/lang ark:train.segments final.net
    flags: --selection --fbanks --cepstra=first-pass --cepstra=deltas --cepstra=none --splice --splice-step --layers --hidden
      --targets=states --targets=phones --epochs --rate --learning-rate --dropout --noise --buffer --dev-segments --dev-data
      --dev-fbanks --dev-transform-dir --transform-dir --seed --num-threads --max-lost --config --encoding --pipes --no-pipes
  train-klhmm:
    example: --hmm-dir exp/kl --fbanks data/train_fbank final.net data/train data/lang ark:train.segments final.klhmm
    flags: --context=none --context=word-internal --context=cross-word --divergence=symmetric --divergence=forward --divergence=reverse
      --min-count --realignments --hmm-dir --fbanks --transform-dir --max-lost --config --encoding --pipes --no-pipes
  score-klhmm:
    example: --fbanks data/dev_fbank final.klhmm data/dev nbest ark:klhmm.scores
    flags: --fbanks --transform-dir --part --config --encoding --pipes --no-pipes
  decode-klhmm:
    example: --fbanks data/dev_fbank final.klhmm exp/kl exp/kl/graph/HCLG.fst data/dev ark:kl.1.gz
    flags: --fbanks --acoustic-scale --beam --lattice-beam --max-active --transform-dir --part --max-lost --config --encoding
      --pipes --no-pipes
  train-perceptron:
    example: nbest_train data/train/text nbest_dev data/dev/text perceptron.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --cer --no-cer --filter-dir --max-lost --epochs --learning-rate --margin --config --encoding
      --pipes --no-pipes
  train-rankboost:
    example: nbest_train data/train/text nbest_dev data/dev/text rankboost.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --cer --no-cer --filter-dir --max-lost --rounds --smoothing --config --encoding --pipes
      --no-pipes
  train-msr:
    example: nbest_train data/train/text nbest_dev data/dev/text msr.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --cer --no-cer --filter-dir --max-lost --features --epochs --window --config --encoding
      --pipes --no-pipes
  train-ranksvm:
    example: nbest_train data/train/text nbest_dev data/dev/text ranksvm.rerank
    flags: --order --units=words --units=characters --min-lists --max-rank --shrinkage --early-stop --no-early-stop --scores
      --dev-scores --weights-out --cer --no-cer --filter-dir --max-lost --epochs --cost --seed --config --encoding --pipes
      --no-pipes
  score-text:
    example: perceptron.rerank nbest ark:perceptron.scores
    flags: --scores --config --encoding --pipes --no-pipes
  score-ngram:
    example: lm.arpa nbest ark:ngram.scores
    flags: --config --encoding --pipes --no-pipes
  list-ngrams:
    example: --top 10 perceptron.rerank
    flags: --top --config --encoding --pipes --no-pipes
  compare-rerankers:
    example: --domains utt2domain nbest_train data/train/text nbest_dev data/dev/text nbest_test data/test/text comparison
    flags: --domains --settings --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes
  find-rivals:
    example: exp/tri1 data/lang data/train nbest_train ark:train.rivals
    flags: --beta --transform-dir --part --max-lost --config --encoding --pipes --no-pipes
  reweight-speech:
    example: --level frame ark:train.rivals importance.yaml ark:weights.ark
    flags: --level=utterance --level=frame --level=both --copies --no-copies --power --previous --data --seed --config
      --encoding --pipes --no-pipes
  resample-speech:
    example: --seed 2 data/train ark:weights.ark
    flags: --seed --config --encoding --pipes --no-pipes
  combine-nbest:
    example: --importance 1/importance.yaml --importance 2/importance.yaml 1/nbest 2/nbest pooled
    flags: --method=vote --method=risk --importance --beta --config --encoding --pipes --no-pipes
  vote-words:
    example: 1/text 2/text 3/text text
    flags: --importance --utterances --config --encoding --pipes --no-pipes
  compare-ensemble:
    example: data/dev/text 1/nbest 2/nbest 3/nbest table.tsv
    flags: --importance --beta --cer --no-cer --filter-dir --config --encoding --pipes --no-pipes
  tune-weights:
    example: --scores subclass=ark:dev.scores --utt2spk data/dev/utt2spk nbest data/dev/text weights.yaml
    flags: --scores --utt2spk --min-evidence --trusted --risk --no-risk --fallback --details --cer --no-cer --filter-dir
      --seed --max-lost --config --encoding --pipes --no-pipes
  rescore-nbest:
    example: --weights weights.yaml --scores subclass=ark:dev.scores nbest text
    flags: --weights --scores --utterances --max-lost --config --encoding --pipes --no-pipes
  score-wer:
    example: --baseline text.first_pass --oracle nbest data/dev/text text
    flags: --cer --no-cer --filter-dir --baseline --oracle --replications --seed --config --encoding --pipes --no-pipes
  rescore-lattices:
    example: --weights weights.yaml --scores subclass=ark:dev.scores words.txt ark:lat.1.gz nbest ark:new.1.gz
    flags: --weights --scores --config --encoding --pipes --no-pipes
  train-confidence:
    example: --weights weights.yaml --scores subclass=ark:dev.scores nbest data/dev/text confidence.yaml
    flags: --weights --scores --cer --no-cer --filter-dir --max-lost --config --encoding --pipes --no-pipes
  write-ctm:
    example: --weights weights.yaml --scores subclass=ark:dev.scores --confidence confidence.yaml data/lang data/dev nbest
      ctm
    flags: --weights --scores --confidence --config --encoding --pipes --no-pipes
  score-phones:
    example: --summary utterances.tsv final.boost data/test ark:test.segments phones.tsv
    flags: --summary --fbanks --transform-dir --max-lost --config --encoding --pipes --no-pipes
  write-report:
    example: exp/tri1/rescorer data/test exp/tri1/decode_test_rescored report.html
    flags: --title --cer --no-cer --filter-dir --config --encoding --pipes --no-pipes
  copy-recipes:
    example: recipes
    flags: --force --no-force --config --encoding --pipes --no-pipes
  download-an4:
    example: corpora/an4
    flags: --url --digest --config --encoding --pipes --no-pipes
  prepare-an4:
    example: corpora/an4 data/local
    flags: --config --encoding --pipes --no-pipes
  prepare-csj:
    example: corpora/CSJ data/local
    flags: --train-talks --dev-talks --config --encoding --pipes --no-pipes
  synthesise-csj:
    example: corpora/stand_in
    flags: --edition=usb --edition=dvd --edition=merl --sentences --seed --config --encoding --pipes --no-pipes
  init-rescorer:
    example: data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
    flags: --scorers --settings --train-decode --words --reuse --binary-features --no-binary-features --realign=chain
      --realign=always --realign=never --transform-dir --config --encoding --pipes --no-pipes
  check-decode:
    example: exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
    flags: --words --scores --transform-dir --config --encoding --pipes --no-pipes
  copy-model:
    example: exp/tri3 data/train exp/tri3_ali
    flags: --transform-dir --config --encoding --pipes --no-pipes
scripts:
  an4/run.sh: --work --all --other-selection --stage --stop-stage --config --nj --cmd --encoding --no-pipes
  csj/run.sh: --stand-in --error-segments --work --all --stage --stop-stage --config --nj --cmd --encoding --no-pipes
  custom/run.sh: --arpa --mfcc-config --work --all --stage --stop-stage --config --nj --cmd --encoding --no-pipes
  demo.sh: --work --nj
  speechocean762/run.sh: --work --all --other-selection --stage --stop-stage --config --nj --cmd --encoding --no-pipes
  steps/align.sh: --textgrids --transform-dir --config --max-lost --nj --cmd --encoding --no-pipes
  steps/boost_gmm.sh: --models --level --copies --growth --first --weights --n --config --nj --cmd --encoding --no-pipes
  steps/decode.sh: --transform-dir --config --max-lost --nj --cmd --encoding --no-pipes
  steps/decode_ensemble.sh: --combine --weights --filter-dir --config --nj --cmd --encoding --no-pipes
  steps/decode_folds.sh: --folds --alignments --keep-lm --dev-text --n --weights --config --nj --cmd --encoding --no-pipes
  steps/make_features.sh: --type --kaldi-config --config --max-lost --nj --cmd --encoding --no-pipes
  steps/rerank.sh: --test-text --scorers --config --filter-dir --nj --cmd --encoding --no-pipes
  steps/rescore.sh: --scores --only-text --words --transform-dir --filter-dir --nj --cmd --encoding --no-pipes
  steps/train_gmm.sh: --alignments --weights --growth --seed --config --nj --cmd --encoding --no-pipes
  steps/train_rescorer.sh: --scorers --scores --train-decode --error-segments --config --words --transform-dir --reuse
    --filter-dir --nj --cmd --encoding --no-pipes
  wav2vec2/run.sh: --python --work --stage --stop-stage --config --nj --cmd --encoding --no-pipes
