// Aligns a lattice by word: each new arc has one word or one pause, with exactly its transition-ids.
//
// A decoder's lattice has its labels wherever determinisation left them, so the ids and words that have been read wait
// until they make a whole word. Only the next phone's first id shows that a word has ended. All the ways to go on with
// one phone become one state, as in determinisation, which keeps the result small and gives each word one right neighbour.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <unordered_map>

#include "graph.h"

// What the transition model and the lexicon say.
struct Lexicon {
  Labels phone_of;  // By transition-id, like the next two.
  Labels ends_phone;
  Labels loop_of;  // The self-loop of the same HMM state, or 0.
  Labels is_pause;  // By phone, like the next one.
  Labels ends_word;
  std::unordered_map<int32_t, std::vector<Labels>> pronunciations;  // By word. Word 0 is the pause.
};

class WordAligner {
 public:
  // The result. The states are numbered as they were found, and some may lead nowhere.
  Labels sources, targets, words, alignments;  // By arc. An alignment is a number of a run of transition-ids.
  std::vector<float> costs;  // Two for each arc.
  Labels times, next_phones;  // By state.
  Labels alignment_ids, alignment_lengths;

  // With by_pronunciation the words are cut by the lexicon, and otherwise after each phone that ends a word.
  // The states of the graph may be in any order. Returns false if that would take more than the budget of steps.
  bool align(const Graph& graph, int32_t start, const float* arc_costs, const Ragged& ids, const Lexicon& lexicon,
             bool by_pronunciation, float acoustic_scale, int64_t budget) {
    lexicon_ = &lexicon;
    by_pronunciation_ = by_pronunciation;
    acoustic_scale_ = acoustic_scale;
    find_state({Pending{start, {}, {}, 0, 0}}, 0, 0);
    for (size_t state = 0; state < subsets_.size(); ++state) {
      std::vector<Pending> stack = std::move(subsets_[state]);
      std::map<Emission, std::vector<Pending>> emissions;
      while (!stack.empty()) {
        Pending pending = std::move(stack.back());
        stack.pop_back();
        budget -= 1 + (pending.ids.size() + pending.words.size()) / 256;
        if (budget < 0) return false;
        if (emit(pending, emissions)) continue;
        for (int64_t arc = graph.first[pending.state]; arc < graph.first[pending.state + 1]; ++arc) {
          Pending next = pending;
          next.state = graph.targets[arc];
          next.ids.insert(next.ids.end(), ids.begin(arc), ids.end(arc));
          if (graph.words[arc]) next.words.push_back(graph.words[arc]);
          next.graph_cost += arc_costs[2 * arc];
          next.acoustic_cost += arc_costs[2 * arc + 1];
          if (std::isfinite(next.graph_cost + next.acoustic_cost)) stack.push_back(std::move(next));
        }
      }
      for (auto& [emission, rest] : emissions) add_arc(state, emission, rest);
    }
    return true;
  }

 private:
  // A place in the old lattice, with what has been read on the way there and is on no new arc yet.
  struct Pending {
    int32_t state;
    Labels ids, words;
    double graph_cost, acoustic_cost;

    auto place() const { return std::tie(state, ids, words); }
  };
  // A word (0 for a pause, FINAL for the end), its transition-ids, and the phone that follows.
  using Emission = std::tuple<int32_t, Labels, int32_t>;
  struct Cut {
    int32_t word;
    size_t phones;
  };

  const Lexicon* lexicon_;
  bool by_pronunciation_;
  float acoustic_scale_;
  std::vector<std::vector<Pending>> subsets_;
  std::map<Labels, int32_t> states_, alignment_numbers_;

  // Files the arcs that can be made from what is pending. Returns false if more must be read first.
  bool emit(const Pending& pending, std::map<Emission, std::vector<Pending>>& emissions) const {
    const bool ended = pending.state == FINAL;
    if (ended && pending.ids.empty() && pending.words.empty()) {
      emissions[{FINAL, {}, 0}].push_back(pending);
      return true;
    }
    Labels phones, ends;
    find_whole_phones(pending.ids, ended, phones, ends);
    std::vector<Cut> cuts;
    const int32_t word = pending.words.empty() ? 0 : pending.words[0];
    if (!(by_pronunciation_ ? cut_by_pronunciation(word, phones, ended, cuts) : cut_by_marks(word, phones, ended, cuts)))
      return false;
    for (const Cut& cut : cuts) {
      Pending rest = pending;
      const int32_t length = cut.phones ? ends[cut.phones - 1] : 0;
      rest.ids.erase(rest.ids.begin(), rest.ids.begin() + length);
      if (cut.word) rest.words.erase(rest.words.begin());
      const int32_t next_phone = rest.ids.empty() ? 0 : lexicon_->phone_of[rest.ids[0]];
      Labels taken(pending.ids.begin(), pending.ids.begin() + length);
      emissions[{cut.word, std::move(taken), next_phone}].push_back(std::move(rest));
    }
    return true;
  }

  // A phone is whole once another has begun. Self-loops may follow the transition that leaves it.
  void find_whole_phones(const Labels& ids, bool ended, Labels& phones, Labels& ends) const {
    for (size_t at = 0; at < ids.size();) {
      const int32_t id = ids[at++];
      if (!lexicon_->ends_phone[id] && at < ids.size()) continue;
      while (at < ids.size() && ids[at] == lexicon_->loop_of[id]) ++at;
      if (at == ids.size() && !ended) return;
      phones.push_back(lexicon_->phone_of[id]);
      ends.push_back(at);
    }
  }

  bool cut_by_marks(int32_t word, const Labels& phones, bool ended, std::vector<Cut>& cuts) const {
    if (!phones.empty() && lexicon_->is_pause[phones[0]]) {
      cuts.push_back({0, 1});
      return true;
    }
    size_t count = 0;
    while (count < phones.size() && !lexicon_->ends_word[phones[count]]) ++count;
    if (word && count < phones.size()) {
      cuts.push_back({word, count + 1});
    } else if (ended) {  // A decoder that reached no final state leaves its last word unfinished.
      cuts.push_back({word, phones.size()});
    }
    return !cuts.empty();
  }

  // Every pronunciation that fits is tried. A wrong one leads to a state where none fits, and so nowhere.
  bool cut_by_pronunciation(int32_t word, const Labels& phones, bool ended, std::vector<Cut>& cuts) const {
    if (!word && !ended) return false;
    bool is_unfinished = false;
    for (const int32_t candidate : word ? Labels{0, word} : Labels{0}) {
      const auto found = lexicon_->pronunciations.find(candidate);
      if (found == lexicon_->pronunciations.end()) continue;
      for (const Labels& spelling : found->second) {
        const size_t common = std::min(spelling.size(), phones.size());
        if (!std::equal(phones.begin(), phones.begin() + common, spelling.begin())) continue;
        if (spelling.size() <= phones.size()) {
          cuts.push_back({candidate, spelling.size()});
        } else {
          is_unfinished = true;
        }
      }
    }
    if (is_unfinished && !ended) return false;
    if (is_unfinished && cuts.empty()) cuts.push_back({word, phones.size()});
    return true;
  }

  double total(const Pending& pending) const { return pending.graph_cost + acoustic_scale_ * pending.acoustic_cost; }

  // The arc takes the costs of the best way to go on, and the others keep the difference.
  void add_arc(int32_t source, const Emission& emission, std::vector<Pending>& rest) {
    const auto& [word, ids, next_phone] = emission;
    std::sort(rest.begin(), rest.end(), [&](const Pending& one, const Pending& other) {
      return one.place() != other.place() ? one.place() < other.place() : total(one) < total(other);
    });
    const auto same_place = [](const Pending& one, const Pending& other) { return one.place() == other.place(); };
    rest.erase(std::unique(rest.begin(), rest.end(), same_place), rest.end());
    const auto cheaper = [&](const Pending& one, const Pending& other) { return total(one) < total(other); };
    const Pending best = *std::min_element(rest.begin(), rest.end(), cheaper);
    for (Pending& pending : rest) {
      pending.graph_cost -= best.graph_cost;
      pending.acoustic_cost -= best.acoustic_cost;
    }
    const auto [numbered, is_new] = alignment_numbers_.emplace(ids, alignment_numbers_.size());
    if (is_new) {
      alignment_ids.insert(alignment_ids.end(), ids.begin(), ids.end());
      alignment_lengths.push_back(ids.size());
    }
    sources.push_back(source);
    targets.push_back(word == FINAL ? FINAL : find_state(std::move(rest), times[source] + ids.size(), next_phone));
    words.push_back(std::max(word, 0));
    alignments.push_back(numbered->second);
    costs.push_back(best.graph_cost);
    costs.push_back(best.acoustic_cost);
  }

  // Costs that differ only by rounding make one state.
  static int32_t quantised(double cost) { return std::lround(std::clamp(cost, -1e6, 1e6) * 1024); }

  int32_t find_state(std::vector<Pending> subset, int32_t time, int32_t next_phone) {
    Labels key{time};
    for (const Pending& pending : subset) {
      key.insert(key.end(), {pending.state, quantised(pending.graph_cost), quantised(pending.acoustic_cost),
                             int32_t(pending.ids.size()), int32_t(pending.words.size())});
      key.insert(key.end(), pending.ids.begin(), pending.ids.end());
      key.insert(key.end(), pending.words.begin(), pending.words.end());
    }
    const auto [found, is_new] = states_.emplace(std::move(key), subsets_.size());
    if (is_new) {
      subsets_.push_back(std::move(subset));
      times.push_back(time);
      next_phones.push_back(next_phone);
    }
    return found->second;
  }
};
