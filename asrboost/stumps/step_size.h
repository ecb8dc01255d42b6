// How far a round of boosting moves the model and the weights.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

// What each class's weights sum to. It leaves an int32 room for rounding.
constexpr double TOTAL_WEIGHT = 1 << 30;

struct StepSize {
    double alpha;
    float right, wrong;  // the factors for the weights of the samples that the weak classifier gets right and wrong
};

// Rounding may hide half a unit of each sample's weight. Counting at least `least_error` units as error keeps alpha
// finite for a class that one stump separates, and the next total inside an int32.
inline StepSize step_size(int64_t edge, int64_t total, int64_t least_error, double learning_rate) {
    const double error = std::max(total - edge, least_error) / (2.0 * total);  // Eq. (2)
    const double alpha = learning_rate * 0.5 * std::log((1 - error) / error);  // Eq. (3)
    const double right = std::exp(-alpha), wrong = std::exp(alpha);            // Eq. (4)
    const double normaliser = total * ((1 - error) * right + error * wrong);   // Eq. (5)
    return {alpha, float(right * TOTAL_WEIGHT / normaliser), float(wrong * TOTAL_WEIGHT / normaliser)};
}
