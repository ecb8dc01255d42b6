// Plain boosting of one class, which keeps its histograms from round to round.
//
// The histograms hold coarse weights, of which a round changes few. They name the stumps that may be the best. Fine
// weights then rule out most of those, and the exact weights decide. docs/subclass-adaboost.md has the reasoning.
#pragma once

#include <cstdlib>
#include <vector>

#include "bit_counts.h"
#include "sparse_kernels.h"
#include "step_size.h"

// A row of bins is filled up to a multiple of this.
constexpr int ROW_BYTES = 32;

// The binned features twice: a row for each sample, and a column for each feature.
struct SparseData {
    const uint8_t *rows, *columns;
    const int32_t* cuts;  // the number of each feature's thresholds
    const float* dither;  // for each sample, filled up to whole words
    int samples, features, bins;
};

class SparseBooster {
  public:
    SparseBooster(const char* isa, SparseData data, double learning_rate)
        : kernels_(sparse_kernels_named(isa)), data_(data), learning_rate_(learning_rate),
          padded_((data.samples + WORD - 1) / WORD * WORD),
          strips_((data.features + ROW_BYTES - 1) / ROW_BYTES * (ROW_BYTES / STRIP)),
          first_gain_(std::min(UNITS_PER_ROOT * std::sqrt(data.samples) * FINE / TOTAL_WEIGHT, 1.0)),
          weights_(padded_), coarse_(padded_), histograms_(strips_ * data.bins * STRIP), sizes_(strips_ * STRIP),
          remainders_(padded_), cells_(strips_ * (CHUNK + 1) * STRIP), changes_(MOST_WAITING + SPAN),
          counters_(data.rows, strips_ * STRIP),
          counts_bits_(data.bins <= bit_counts::MAX_BINS && bit_counts::has_table(isa)) {}

    // Start on a class. A negative's weight has a minus sign, and the sizes sum to 1.
    void begin(const float* weights) {
        std::copy(weights, weights + data_.samples, weights_.begin());
        std::fill(coarse_.begin(), coarse_.end(), 0);
        std::fill(histograms_.begin(), histograms_.end(), 0);
        gain_ = first_gain_;
        last_ = {};
        step_ = {0, TOTAL_WEIGHT, TOTAL_WEIGHT};
    }

    // Run a round whose stump is known, and return its alpha.
    double replay(Stump stump) {
        reweight(false);
        return take(stump);
    }

    // Run a round, set `stump` to its choice, and return its alpha. Ties go to the first feature and bin.
    double search(Stump& stump) {
        reweight(true);
        find_candidates();
        stump = best_candidate();
        const double alpha = take(stump);
        choose_gain();
        return alpha;
    }

  private:
    // By Bernstein's inequality, a rounding error passes its tolerance with a chance under exp(-LOG_ODDS).
    static constexpr double LOG_ODDS = 24;
    // These decide the speed alone. The weights begin as so many coarse units for the root of the number of samples.
    static constexpr double UNITS_PER_ROOT = 110;
    // Trying one stump on so many samples is worth as much as one addition to a histogram.
    static constexpr double SAMPLES_PER_ADDITION = 4;
    // Bit-sliced counters make so many additions in the time of one.
    static constexpr double COUNTERS_GAIN = 3;
    // Scalar additions take so many changes at a time.
    static constexpr int CHUNK = 512;
    // Changes are collected until there are so many.
    static constexpr int MOST_WAITING = 8192;
    // The remainders of so many samples stay in the second-level cache while all candidates are tried on them.
    static constexpr int STRETCH = 32 * SPAN;
    // A feature with more candidates than this is counted exactly, which is then the faster.
    static constexpr int MOST_CANDIDATES = 24;

    struct Candidate {
        int feature, bin;
        int64_t edge;  // in fine units
    };

    double take(Stump stump) {
        last_ = stump;
        step_ = step_size(std::abs(stump.edge), total_, data_.samples, learning_rate_);
        return step_.alpha;
    }

    // A span's bins may run on into the next column, where the weights are 0, but not past the last one.
    const uint8_t* column(int feature, int start, int count) {
        const uint8_t* bins = data_.columns + (size_t)feature * data_.samples + start;
        const size_t left = (size_t)(data_.features - feature) * data_.samples - start;
        return left >= (size_t)count ? bins : (const uint8_t*)memcpy(last_bins_, bins, left);
    }

    // Apply the last round's step to the weights and, with `follow`, to the histograms.
    void reweight(bool follow) {
        total_ = variance_ = remainder_ = changed_ = 0;
        int waiting = 0;
        for (int start = 0; start < padded_; start += SPAN) {
            const int count = std::min(SPAN, padded_ - start);
            const uint8_t* bins = column(last_.feature, start, count);
            total_ += kernels_->reweight(count, bins, last_, step_.right, step_.wrong, &weights_[start], rounded_);
            if (!follow) continue;
            waiting += kernels_->quantise(start, count, rounded_, data_.dither + start, gain_, &coarse_[start],
                                          &remainders_[start], &variance_, &changes_[waiting]);
            remainder_ += kernels_->sum_below(count, bins, UINT8_MAX, &remainders_[start]);
            if (waiting < MOST_WAITING && start + count < padded_) continue;
            apply_changes(waiting);
            waiting = 0;
        }
    }

    void apply_changes(int count) {
        changed_ += count;
        if (counts_bits_) {
            auto is_queued = [&](Change change) { return counters_.add(change, data_.bins, histograms_.data()); };
            count = std::remove_if(changes_.begin(), changes_.begin() + count, is_queued) - changes_.begin();
            counters_.flush(data_.bins, histograms_.data());
        }
        for (int first = 0; first < count; first += CHUNK)
            kernels_->apply(std::min(count - first, CHUNK), count - first - CHUNK, &changes_[first], data_.rows,
                            strips_, data_.bins, cells_.data(), histograms_.data());
    }

    static double tolerance(double variance, double unit) {
        return std::sqrt(2 * LOG_ODDS * variance) + 2 * LOG_ODDS * unit / 3;
    }

    // How far the fine edges of two stumps may be from their exact order. The last term covers float32's own rounding.
    double fine_tolerance() const { return 2 * tolerance(data_.samples / 4.0, 1) + 1e-6 * TOTAL_WEIGHT * gain_; }

    // List the stumps of a feature whose coarse edges reach `bar`. The stump that votes alike on all samples is the
    // same for every feature, so it is listed under the first only.
    void add_candidates(int feature, double bar) {
        const int32_t* cell = &histograms_[cell_of(feature, 0, data_.bins)];
        int64_t edge = FINE * coarse_total_;
        for (int bin = 0; bin < data_.cuts[feature] + !feature; ++bin) {
            edge -= 2 * FINE * (int64_t)cell[bin * STRIP];
            if (std::abs(edge) >= bar) candidates_.push_back({feature, bin, edge});
        }
    }

    // Add the remainders to the candidates' coarse edges.
    void refine_candidates() {
        for (Candidate& candidate : candidates_) candidate.edge += remainder_;
        for (int first = 0; first < padded_; first += STRETCH)
            for (Candidate& candidate : candidates_)
                for (int start = first; start < std::min(first + STRETCH, padded_); start += SPAN) {
                    const int count = std::min(SPAN, padded_ - start);
                    const uint8_t* bins = column(candidate.feature, start, count);
                    candidate.edge -= 2 * kernels_->sum_below(count, bins, candidate.bin, &remainders_[start]);
                }
    }

    // Set `finalists_` to the features of which one has the best stump.
    void find_candidates() {
        coarse_total_ = 0;
        for (int bin = 0; bin < data_.bins; ++bin) coarse_total_ += histograms_[bin * STRIP];
        kernels_->scan(strips_, data_.bins, histograms_.data(), sizes_.data());
        const int leader = std::max_element(sizes_.begin(), sizes_.begin() + data_.features) - sizes_.begin();
        candidates_.clear();
        add_candidates(leader, FINE * (double)sizes_[leader]);
        candidates_.resize(1);
        refine_candidates();
        int64_t best = std::abs(candidates_[0].edge);

        const double bar = best - fine_tolerance() - tolerance(variance_, FINE);
        candidates_.clear();
        finalists_.clear();
        for (int feature = 0; feature < data_.features; ++feature) {
            if (FINE * (double)sizes_[feature] < bar) continue;
            const size_t before = candidates_.size();
            add_candidates(feature, bar);
            if (candidates_.size() - before <= MOST_CANDIDATES) continue;
            candidates_.resize(before);
            finalists_.push_back(feature);
        }
        tried_ = candidates_.size() + MOST_CANDIDATES * finalists_.size();
        refine_candidates();
        for (const Candidate& candidate : candidates_) best = std::max(best, std::abs(candidate.edge));
        for (const Candidate& candidate : candidates_)
            if (std::abs(candidate.edge) >= best - fine_tolerance()) finalists_.push_back(candidate.feature);
        if (finalists_.empty()) finalists_.push_back(leader);
        std::sort(finalists_.begin(), finalists_.end());
        finalists_.erase(std::unique(finalists_.begin(), finalists_.end()), finalists_.end());
    }

    Stump best_candidate() {
        Stump best = count_exactly(finalists_[0]);
        for (size_t at = 1; at < finalists_.size(); ++at) {
            const Stump other = count_exactly(finalists_[at]);
            if (std::abs(other.edge) > std::abs(best.edge)) best = other;
        }
        return best;
    }

    // Return a feature's best stump. Four histograms take turns, so that an addition seldom waits for the last.
    Stump count_exactly(int feature) {
        int32_t sums[4][UINT8_MAX + 1] = {};
        for (int start = 0; start < padded_; start += SPAN) {
            const int count = std::min(SPAN, padded_ - start);
            const uint8_t* bins = column(feature, start, count);
            kernels_->round(count, &weights_[start], rounded_);
            for (int at = 0; at < count; at += 4)
                for (int turn = 0; turn < 4; ++turn) sums[turn][bins[at + turn]] += rounded_[at + turn];
        }
        int64_t edge = 0;
        for (int bin = 0; bin < data_.bins; ++bin) edge += sums[0][bin] += sums[1][bin] + sums[2][bin] + sums[3][bin];
        Stump best = {feature, 0, int32_t(edge - 2 * (int64_t)sums[0][0])};
        for (int bin = 0; bin < data_.bins; ++bin) {
            edge -= 2 * (int64_t)sums[0][bin];
            if (std::abs(edge) > std::abs(best.edge)) best = {feature, bin, int32_t(edge)};
        }
        return best;
    }

    // If the gain undoes the factor of the right samples, only the wrong ones change, and the units grow finer. If it
    // undoes that of the wrong ones, they grow coarser. Finer units cost more changes and leave fewer candidates.
    void choose_gain() {
        const double tries = tried_ * (double)data_.samples / SAMPLES_PER_ADDITION * (counts_bits_ ? COUNTERS_GAIN : 1);
        const double refill = std::min(gain_ * TOTAL_WEIGHT / FINE, (double)data_.samples) * data_.features;
        gain_ /= tries > (double)changed_ * data_.features ? step_.right : step_.wrong;
        if (tries > 2 * refill) gain_ *= 2;  // The steps have become too small to follow the edges.
        gain_ = std::clamp(gain_, first_gain_ / 8, 1.0);
    }

    const SparseKernels* kernels_;
    const SparseData data_;
    const double learning_rate_;
    const int padded_, strips_;
    const double first_gain_;
    double gain_ = 0;  // fine units for one unit of the exact weights
    Stump last_ = {};
    StepSize step_ = {};
    int64_t total_ = 0;                         // of the exact weights' sizes
    int64_t coarse_total_ = 0, remainder_ = 0;  // of the signed coarse weights, and of their remainders
    int64_t variance_ = 0;                      // of a coarse edge, in fine units
    int64_t changed_ = 0, tried_ = 0;           // the samples and the stumps that the round worked on
    AlignedVector<float> weights_;
    AlignedVector<int32_t> coarse_, histograms_, sizes_;
    AlignedVector<int8_t> remainders_;
    AlignedVector<uint16_t> cells_;
    std::vector<Change> changes_;
    bit_counts::Counters counters_;
    const bool counts_bits_;
    std::vector<Candidate> candidates_;
    std::vector<int> finalists_;
    alignas(64) int32_t rounded_[SPAN];
    uint8_t last_bins_[SPAN] = {};
};
