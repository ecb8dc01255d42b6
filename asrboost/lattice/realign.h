// Moves the times of a word lattice's states, and finds the HMM states within its words, by another model's frame scores.
#pragma once

#include <algorithm>

#include "graph.h"

// Log-likelihoods by frame and HMM state. A lattice may be a little longer, so the last frame repeats.
struct FrameScores {
  const float* values;
  int32_t frames, width;

  const float* at(int32_t frame) const { return values + int64_t(std::clamp(frame, 0, frames - 1)) * width; }
};

// A state's new time is that of the best path through it, where every state may move by up to `slack` frames.
class Retimer {
 public:
  // `chains` gives each arc's HMM states, left to right, and `costs` its first-pass cost.
  Retimer(const Graph& graph, const double* costs, const Ragged& chains, const FrameScores& scores, int32_t slack)
      : graph_(graph), costs_(costs), chains_(chains), scores_(scores), slack_(slack), width_(2 * slack + 1) {}

  Labels retime(const int32_t* times) {
    times_ = times;
    forward_.assign(size_t(graph_.num_states) * width_, -INF);
    backward_ = forward_;
    forward_[slack_] = 0;
    for (int32_t state = 0; state < graph_.num_states; ++state)
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc)
        if (graph_.targets[arc] != FINAL) pass_along(arc, state, graph_.targets[arc], +1, forward_);
    for (int32_t state = graph_.num_states - 1; state >= 0; --state) {
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) {
        if (graph_.targets[arc] == FINAL) {
          raise_to(backward_[size_t(state) * width_ + slack_], -costs_[arc]);
        } else {
          pass_along(arc, graph_.targets[arc], state, -1, backward_);
        }
      }
    }
    return choose_times();
  }

 private:
  const Graph graph_;
  const double* costs_;
  const Ragged chains_;
  const FrameScores scores_;
  const int32_t slack_, width_;
  const int32_t* times_;
  std::vector<double> forward_, backward_, column_;  // The first two are by state and shift.

  static void raise_to(double& best, double value) { best = std::max(best, value); }

  // One Viterbi pass through an arc's chain, from every time of one end to every time of the other.
  void pass_along(int64_t arc, int32_t from, int32_t to, int32_t direction, std::vector<double>& best) {
    const double* entering = &best[size_t(from) * width_];
    double* leaving = &best[size_t(to) * width_];
    const int32_t length = chains_.length(arc);
    if (!length) {
      for (int32_t shift = 0; shift < width_; ++shift) raise_to(leaving[shift], entering[shift] - costs_[arc]);
      return;
    }
    const int32_t* chain = direction > 0 ? chains_.begin(arc) : chains_.end(arc) - 1;
    column_.assign(length + 1, -INF);
    for (int32_t time = times_[from] - direction * slack_; time != times_[to] + direction * slack_; time += direction) {
      const int32_t entry = time - times_[from] + slack_;
      column_[0] = 0 <= entry && entry < width_ ? entering[entry] - costs_[arc] : -INF;
      const float* frame = scores_.at(direction > 0 ? time : time - 1);
      for (int32_t place = length; place > 0; --place)
        column_[place] = std::max(column_[place], column_[place - 1]) + frame[chain[direction * (place - 1)]];
      const int32_t exit = time + direction - times_[to] + slack_;
      if (0 <= exit && exit < width_) raise_to(leaving[exit], column_[length]);
    }
  }

  // An arc keeps a frame for each HMM state, unless it never had so many.
  int32_t shortest(int64_t arc, int32_t source) const {
    return std::min(chains_.length(arc), times_[graph_.targets[arc]] - times_[source]);
  }

  // States choose by different paths, so a choice gives way where it would leave an arc too short.
  Labels choose_times() const {
    Labels latest(graph_.num_states, INT32_MAX), earliest(graph_.num_states, 0), chosen(graph_.num_states);
    for (int32_t state = graph_.num_states - 1; state >= 0; --state) {
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) {
        const int32_t target = graph_.targets[arc];
        latest[state] = std::min(latest[state], target == FINAL ? times_[state] : latest[target] - shortest(arc, state));
      }
    }
    for (int32_t state = 0; state < graph_.num_states; ++state) {
      const double* before = &forward_[size_t(state) * width_];
      const double* after = &backward_[size_t(state) * width_];
      int32_t best = slack_;
      for (int32_t shift = 0; shift < width_; ++shift)
        if (before[shift] + after[shift] > before[best] + after[best]) best = shift;
      chosen[state] = std::clamp(times_[state] + best - slack_, earliest[state], latest[state]);
      for (int64_t arc = graph_.first[state]; arc < graph_.first[state + 1]; ++arc) {
        const int32_t target = graph_.targets[arc];
        if (target != FINAL) earliest[target] = std::max(earliest[target], chosen[state] + shortest(arc, state));
      }
    }
    return chosen;
  }
};

// Writes the first frame of each state of a chain. With fewer frames than states, they are spread evenly.
inline void align_chain(const int32_t* chain, int32_t length, int32_t start, int32_t end, const FrameScores& scores,
                        int32_t* firsts) {
  const int32_t frames = end - start;
  if (frames <= length || !length) {
    for (int32_t place = 0; place < length; ++place) firsts[place] = start + int64_t(place) * frames / length;
    return;
  }
  std::vector<double> column(length + 1, -INF);
  std::vector<uint8_t> entered(size_t(frames) * length);
  for (int32_t time = 0; time < frames; ++time) {
    column[0] = time ? -INF : 0;
    const float* frame = scores.at(start + time);
    for (int32_t place = length - 1; place >= 0; --place) {
      entered[size_t(time) * length + place] = column[place] > column[place + 1];
      column[place + 1] = std::max(column[place], column[place + 1]) + frame[chain[place]];
    }
  }
  for (int32_t time = frames - 1, place = length - 1; place >= 0; --time)
    if (time == place || entered[size_t(time) * length + place]) firsts[place--] = start + time;
}
