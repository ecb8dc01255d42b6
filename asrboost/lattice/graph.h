// The view of a lattice that the kernels share.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

using Labels = std::vector<int32_t>;

constexpr int32_t FINAL = -1;  // The target of an arc that stands for a final weight.
constexpr double INF = std::numeric_limits<double>::infinity();

// State s owns the arcs first[s] to first[s + 1]. Unless a kernel says otherwise, the start is state 0, and every
// arc leads to a higher state or to FINAL.
struct Graph {
  int32_t num_states;
  const int64_t* first;
  const int32_t* targets;
  const int32_t* words;

  // Counts FINAL as one more state, after all the others.
  int32_t target_of(int64_t arc) const { return targets[arc] == FINAL ? num_states : targets[arc]; }
};

// Rows of different lengths, end to end.
struct Ragged {
  const int64_t* offsets;
  const int32_t* values;

  const int32_t* begin(int64_t row) const { return values + offsets[row]; }
  const int32_t* end(int64_t row) const { return values + offsets[row + 1]; }
  int32_t length(int64_t row) const { return offsets[row + 1] - offsets[row]; }
};
