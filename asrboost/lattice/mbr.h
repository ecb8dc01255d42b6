// Minimum Bayes risk decoding, by the recursion for the expected edit distance of Xu, Povey, Mangu and Zhu (2011).
#pragma once

#include <algorithm>
#include <cmath>
#include <map>

#include "graph.h"

// A sentence is held in slots: its words, with an empty slot before, between and after them.
class Mbr {
 public:
  // `costs` are the arcs' minus log probabilities, up to a constant for all paths. Every state is on a path.
  Mbr(const Graph& graph, const double* costs) : graph_(graph), costs_(costs), fractions_(graph.first[graph.num_states]) {
    std::vector<double> forward(graph.num_states + 1, -INF);
    forward[0] = 0;
    for_each_arc([&](int32_t state, int64_t arc) {
      double& sum = forward[graph_.target_of(arc)];
      const double added = forward[state] - costs[arc];
      sum = std::max(sum, added) + std::log1p(std::exp(-std::abs(sum - added)));
    });
    for_each_arc([&](int32_t state, int64_t arc) {
      fractions_[arc] = std::exp(forward[state] - costs[arc] - forward[graph_.target_of(arc)]);
    });
  }

  // Returns the posterior of each word of a sentence, when all paths are aligned with it.
  std::vector<float> posteriors(const Labels& sentence) {
    align_with(sentence);
    std::vector<float> found;
    for (size_t index = 0; index < sentence.size(); ++index) found.push_back(posterior(2 * index + 1, sentence[index]));
    return found;
  }

  // Improves a sentence until no slot has a likelier word, and returns the arcs of the path that is nearest to it.
  Labels decode(Labels sentence) {
    for (int round = 0; round < MAX_ROUNDS; ++round) {
      align_with(sentence);
      Labels improved;
      for (size_t slot = 0; slot < slots_.size(); ++slot) {
        int32_t best = slots_[slot];
        for (const auto& [word, probability] : posteriors_[slot])
          if (probability > posterior(slot, best) + 1e-9) best = word;
        if (best) improved.push_back(best);
      }
      if (improved == sentence) break;
      sentence = improved;
    }
    return nearest_path();
  }

 private:
  static constexpr int MAX_ROUNDS = 10;
  static constexpr double INSERTION_BIAS = 1e-5;  // Makes a word take an empty slot where one is at hand.
  static constexpr double TIE_BREAK = 1e-7;  // Of equally near paths, the likeliest wins.
  static constexpr double NEGLIGIBLE = 1e-12;
  enum Edit : uint8_t { MATCH, INSERT, DELETE };

  const Graph graph_;
  const double* costs_;
  std::vector<double> fractions_;  // Of the probability that reaches its target, the fraction that takes each arc.
  Labels slots_;
  std::vector<std::map<int32_t, double>> posteriors_;  // By slot and word. Word 0 is none.
  std::vector<double> distances_, along_arc_;
  std::vector<Edit> edits_;

  template <typename Visit>
  void for_each_arc(Visit visit) const {
    for (int32_t state = 0; state < graph_.num_states; ++state)
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) visit(state, arc);
  }

  double posterior(size_t slot, int32_t word) const {
    const auto found = posteriors_[slot].find(word);
    return found == posteriors_[slot].end() ? 0 : found->second;
  }

  // Extends a state's distances from each prefix of the slots by one word.
  void extend(const double* before, int32_t word) {
    const double insertion = word ? 1 + INSERTION_BIAS : 0;
    along_arc_[0] = before[0] + insertion;
    edits_[0] = INSERT;
    for (size_t end = 1; end <= slots_.size(); ++end) {
      const double matched = before[end - 1] + (word != slots_[end - 1]);
      const double inserted = before[end] + insertion;
      const double deleted = along_arc_[end - 1] + (slots_[end - 1] != 0);
      along_arc_[end] = std::min({matched, inserted, deleted});
      edits_[end] = along_arc_[end] == matched ? MATCH : along_arc_[end] == inserted ? INSERT : DELETE;
    }
  }

  void align_with(const Labels& sentence) {
    slots_.assign(2 * sentence.size() + 1, 0);
    for (size_t index = 0; index < sentence.size(); ++index) slots_[2 * index + 1] = sentence[index];
    const size_t width = slots_.size() + 1;
    along_arc_.resize(width);
    edits_.resize(width);
    distances_.assign((graph_.num_states + 1) * width, 0);
    for (size_t end = 0; end < width; ++end) distances_[end] = end / 2;
    for_each_arc([&](int32_t state, int64_t arc) {
      extend(&distances_[state * width], graph_.words[arc]);
      double* after = &distances_[graph_.target_of(arc) * width];
      for (size_t end = 0; end < width; ++end) after[end] += fractions_[arc] * along_arc_[end];
    });
    collect_posteriors();
  }

  // Follows the edits back from the end, and gives their probability to the slots.
  void collect_posteriors() {
    const size_t width = slots_.size() + 1;
    posteriors_.assign(slots_.size(), {});
    std::vector<double> mass(distances_.size(), 0);
    mass.back() = 1;
    for (int32_t state = graph_.num_states - 1; state >= 0; --state) {
      double* before = &mass[state * width];
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) {
        const double* after = &mass[graph_.target_of(arc) * width];
        extend(&distances_[state * width], graph_.words[arc]);
        double carried = 0;
        for (size_t end = width; end-- > 0;) {
          const double here = carried + fractions_[arc] * after[end];
          carried = 0;
          if (here < NEGLIGIBLE) continue;
          if (edits_[end] == INSERT) {
            before[end] += here;
          } else if (edits_[end] == MATCH) {
            before[end - 1] += here;
            posteriors_[end - 1][graph_.words[arc]] += here;
          } else {
            carried = here;
            posteriors_[end - 1][0] += here;
          }
        }
      }
    }
    double deleted = 0;
    for (size_t end = width - 1; end > 0; --end) {
      deleted += mass[end];
      posteriors_[end - 1][0] += deleted;
    }
  }

  // The likeliest word of each slot need not make a path, and only a path has an alignment. So this finds the path
  // with the fewest expected errors against the slots.
  Labels nearest_path() {
    struct Step {
      int32_t state, arc, end;  // Where it came from. The arc is -1 where a slot was skipped.
    };
    const size_t width = slots_.size() + 1;
    std::vector<double>& risks = distances_;
    std::fill(risks.begin(), risks.end(), INF);
    std::vector<Step> steps(risks.size());
    const auto relax = [&](int32_t state, size_t end, double risk, Step step) {
      if (risk < risks[state * width + end]) {
        risks[state * width + end] = risk;
        steps[state * width + end] = step;
      }
    };
    risks[0] = 0;
    for (int32_t state = 0; state <= graph_.num_states; ++state) {
      const double* here = &risks[state * width];
      for (int32_t end = 0; size_t(end) + 1 < width; ++end)
        relax(state, end + 1, here[end] + 1 - posterior(end, 0), {state, -1, end});
      if (state == graph_.num_states) break;
      for (int32_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) {
        const int32_t word = graph_.words[arc], target = graph_.target_of(arc);
        for (int32_t end = 0; size_t(end) < width; ++end) {
          const double risk = here[end] + TIE_BREAK * costs_[arc];
          relax(target, end, risk + (word != 0), {state, arc, end});
          if (word && size_t(end) + 1 < width) relax(target, end + 1, risk + 1 - posterior(end, word), {state, arc, end});
        }
      }
    }
    Labels arcs;
    for (size_t at = risks.size() - 1; at;) {
      const Step step = steps[at];
      if (step.arc >= 0) arcs.push_back(step.arc);
      at = step.state * width + step.end;
    }
    std::reverse(arcs.begin(), arcs.end());
    return arcs;
  }
};
