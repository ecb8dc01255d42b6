// Counts the n-grams of hypotheses, and numbers each feature when it first occurs.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

// An n-gram is a shorter one, or NONE, and a token. The feature "at least k times" is an n-gram and -k.
struct FeatureKey {
    static constexpr int32_t NONE = -1;
    int32_t prefix, last;
};

class NgramCounts {
  public:
    std::vector<FeatureKey> keys;
    std::vector<int32_t> lists_with;  // for each feature, the lists in which it occurs
    // The rows of a sparse matrix, one for each hypothesis.
    std::vector<int32_t> sizes, columns;
    std::vector<float> values;

    NgramCounts(int order, bool binary) : order_(order), binary_(binary), slots_(1 << 10) {}

    // Add a row for each sentence of a list, less that of the sentence `best` unless that is negative. `ends` has each
    // sentence's end among the tokens.
    void add_list(const std::vector<int32_t>& tokens, const std::vector<int32_t>& ends, int best) {
        ++lists_;
        base_.clear();
        if (best >= 0) find(tokens, best ? ends[best - 1] : 0, ends[best], base_);
        for (size_t sentence = 0; sentence < ends.size(); ++sentence) {
            find(tokens, sentence ? ends[sentence - 1] : 0, ends[sentence], found_);
            for (int32_t feature : base_) --tallies_[feature].count;
            for (int32_t feature : found_) ++tallies_[feature].count;
            row_.clear();
            take_counts(found_);
            take_counts(base_);
            std::sort(row_.begin(), row_.end());
            sizes.push_back(row_.size());
            for (auto [feature, count] : row_) columns.push_back(feature), values.push_back(count);
        }
    }

  private:
    struct Slot {
        FeatureKey key;
        int32_t feature = -1;
    };

    struct Tally {
        int32_t count, last_list;
    };

    // Set `features` to those of a sentence, each as often as its value.
    void find(const std::vector<int32_t>& tokens, int start, int end, std::vector<int32_t>& features) {
        features.clear();
        for (int first = start; first < end; ++first) {
            int32_t ngram = FeatureKey::NONE;
            for (int at = first; at < std::min(first + order_, end); ++at)
                features.push_back(ngram = number({ngram, tokens[at]}));
        }
        if (binary_) {
            ngrams_ = features;
            for (int32_t& feature : features) feature = number({feature, -++tallies_[feature].count});
            for (int32_t ngram : ngrams_) tallies_[ngram].count = 0;
        }
        for (int32_t feature : features) {
            lists_with[feature] += tallies_[feature].last_list != lists_;
            tallies_[feature].last_list = lists_;
        }
    }

    // Move the counts that are not 0 into the row.
    void take_counts(const std::vector<int32_t>& features) {
        for (int32_t feature : features)
            if (int32_t& count = tallies_[feature].count) {
                row_.emplace_back(feature, count);
                count = 0;
            }
    }

    Slot& slot_of(FeatureKey key) {
        const uint64_t hash = ((uint64_t)(uint32_t)key.prefix << 32 | (uint32_t)key.last) * 0x9E3779B97F4A7C15ull;
        for (size_t at = (hash ^ hash >> 29) * 0xD6E8FEB86659FD93ull >> 32;; ++at) {
            Slot& slot = slots_[at & (slots_.size() - 1)];
            if (slot.feature < 0 || (slot.key.prefix == key.prefix && slot.key.last == key.last)) return slot;
        }
    }

    int32_t number(FeatureKey key) {
        Slot& slot = slot_of(key);
        if (slot.feature >= 0) return slot.feature;
        slot = {key, (int32_t)keys.size()};
        keys.push_back(key);
        lists_with.push_back(0);
        tallies_.push_back({});
        if (2 * keys.size() > slots_.size()) {
            slots_.assign(2 * slots_.size(), Slot());
            for (int32_t feature = 0; feature < (int32_t)keys.size(); ++feature)
                slot_of(keys[feature]) = {keys[feature], feature};
        }
        return keys.size() - 1;
    }

    const int order_;
    const bool binary_;
    int32_t lists_ = 0;
    std::vector<Slot> slots_;  // an open hash table, at most half full
    std::vector<Tally> tallies_;
    std::vector<int32_t> base_, found_, ngrams_;
    std::vector<std::pair<int32_t, int32_t>> row_;
};
