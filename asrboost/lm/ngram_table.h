// A back-off n-gram model as a trie in one hash table. An n-gram is its history's node and its last word.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

struct NgramNode {
    int32_t history, word;
    double log_prob, backoff;
};

struct NgramStep {
    double log_prob;
    bool is_unknown;
};

class NgramTrie {
public:
    static constexpr int32_t ROOT = 0, MISSING = -1;
    std::vector<NgramNode> nodes{{MISSING, MISSING, 0, 0}};
    std::vector<bool> is_history{false};
    std::deque<std::string> words;

    int32_t find_word(const char* text, size_t size) const {
        const auto found = ids.find({text, size});
        return found == ids.end() ? MISSING : found->second;
    }

    int32_t add_word(const char* text, size_t size) {
        const int32_t id = find_word(text, size);
        if (id != MISSING) return id;
        words.emplace_back(text, size);
        return ids[words.back()] = int32_t(words.size() - 1);
    }

    int32_t find(int32_t history, int32_t word) const {
        if (history == MISSING) return MISSING;
        const int32_t node = slots[slot_of(history, word)];
        return node == ROOT ? MISSING : node;
    }

    // Of a repeated n-gram, Kaldi's G.fst has the first back-off, the best arc and the last final weight.
    void add(int32_t history, int32_t word, double log_prob, double backoff) {
        int32_t& slot = slots[slot_of(history, word)];
        if (slot != ROOT) {
            double& earlier = nodes[slot].log_prob;
            earlier = words[word] == "</s>" ? log_prob : std::max(log_prob, earlier);
            return;
        }
        slot = int32_t(nodes.size());
        nodes.push_back({history, word, log_prob, backoff});
        is_history.push_back(false);
        is_history[history] = true;
        if (10 * nodes.size() > 7 * slots.size()) grow();
    }

    // Adds the n-gram of an ARPA line. Returns false, and adds none, if the line is in any way unusual.
    bool add_line(const char* at, const char* end, int order) {
        double log_prob, backoff = 0;
        if (!parse_decimal(next_field(at, end), log_prob)) return false;
        int32_t history = ROOT;
        for (int place = 1; place < order; ++place) {
            const std::string_view word = next_field(at, end);
            history = find(history, find_word(word.data(), word.size()));
        }
        const std::string_view word = next_field(at, end), weight = next_field(at, end);
        if (history == MISSING || word.empty() || !next_field(at, end).empty()) return false;
        if (!weight.empty() && !parse_decimal(weight, backoff)) return false;
        add(history, add_word(word.data(), word.size()), log_prob, backoff);
        return true;
    }

    // Scores a word. suffixes[n] is the node of the last n words, or MISSING, and is moved on past the word.
    NgramStep advance(std::vector<int32_t>& suffixes, int32_t word, int32_t unknown_word) const {
        // A filter may have removed a word's unigram, and left its longer n-grams.
        const bool is_unknown =
            std::all_of(suffixes.begin(), suffixes.end(), [&](int32_t node) { return find(node, word) == MISSING; });
        if (is_unknown) word = unknown_word;
        double log_prob = 0;
        bool is_found = false;
        for (size_t length = suffixes.size(); length--;) {
            const int32_t history = suffixes[length], node = find(history, word);
            if (!is_found && history != MISSING) {
                is_found = node != MISSING;
                log_prob += is_found ? nodes[node].log_prob : nodes[history].backoff;
            }
            if (length + 1 < suffixes.size()) suffixes[length + 1] = node;
        }
        return {log_prob, is_unknown};
    }

    // Sets the suffixes to those of a node's n-gram.
    void enter(std::vector<int32_t>& suffixes, int32_t node) const {
        if (node == ROOT) {
            std::fill(suffixes.begin(), suffixes.end(), MISSING);
            suffixes[0] = ROOT;
            return;
        }
        enter(suffixes, nodes[node].history);
        for (size_t length = suffixes.size(); --length;) suffixes[length] = find(suffixes[length - 1], nodes[node].word);
    }

    // Returns the longest suffix that some n-gram goes on from. The next word must back off from any longer one, so
    // that is added to log_prob now.
    int32_t shorten(const std::vector<int32_t>& suffixes, double& log_prob) const {
        for (size_t length = suffixes.size(); --length;) {
            const int32_t node = suffixes[length];
            if (node == MISSING) continue;
            if (is_history[node]) return node;
            log_prob += nodes[node].backoff;
        }
        return ROOT;
    }

private:
    std::unordered_map<std::string_view, int32_t> ids;
    std::vector<int32_t> slots = std::vector<int32_t>(16, ROOT);

    size_t first_slot(int32_t history, int32_t word) const {
        uint64_t hash = (uint64_t(history) << 32 | uint32_t(word)) * 0x9E3779B97F4A7C15u;
        hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15u;
        return hash >> 32 & (slots.size() - 1);
    }

    size_t slot_of(int32_t history, int32_t word) const {
        for (size_t slot = first_slot(history, word);; slot = (slot + 1) & (slots.size() - 1)) {
            const NgramNode& node = nodes[slots[slot]];
            if (slots[slot] == ROOT || (node.history == history && node.word == word)) return slot;
        }
    }

    void grow() {
        slots.assign(2 * slots.size(), ROOT);
        for (size_t node = 1; node < nodes.size(); ++node) {
            size_t slot = first_slot(nodes[node].history, nodes[node].word);
            while (slots[slot] != ROOT) slot = (slot + 1) & (slots.size() - 1);
            slots[slot] = int32_t(node);
        }
    }

    static bool is_space(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

    static std::string_view next_field(const char*& at, const char* end) {
        const char* first = std::find_if_not(at, end, is_space);
        at = std::find_if(first, end, is_space);
        return {first, size_t(at - first)};
    }

    // Reads a number such as -12.345. Up to 15 digits and their power of ten are exact, so one division rounds rightly.
    static bool parse_decimal(std::string_view text, double& value) {
        const bool is_negative = !text.empty() && text[0] == '-';
        text.remove_prefix(is_negative);
        double digits = 0, divisor = 1;
        bool is_fraction = false;
        for (const char byte : text) {
            if (byte == '.' && !is_fraction) {
                is_fraction = true;
            } else if (byte >= '0' && byte <= '9') {
                digits = 10 * digits + (byte - '0');
                divisor *= is_fraction ? 10 : 1;
            } else {
                return false;
            }
        }
        value = (is_negative ? -digits : digits) / divisor;
        return text.size() > is_fraction && text.size() <= 15 && digits < 1000 * divisor;
    }
};
