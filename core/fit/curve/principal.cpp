#include "fit/curve/principal.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace splinecast::curve {

Principal principal_directions(Array vectors, std::size_t count) {
  const std::size_t rows = vectors.cells(), width = vectors.channels;
  const auto inner = [&](const double* a, const double* b) {
    return std::transform_reduce(a, a + width, b, 0.0);
  };
  const auto add = [&](double* to, double factor, const double* from) {
    for (std::size_t c = 0; c < width; ++c) to[c] += factor * from[c];
  };
  Principal result{std::vector<double>(width, 0.0), {}, {}, {}};
  for (std::size_t i = 0; i < rows; ++i) {
    add(result.mean.data(), 1 / static_cast<double>(rows), vectors.cell(i));
  }
  for (std::size_t i = 0; i < rows; ++i) add(vectors.cell(i), -1, result.mean.data());

  std::vector<double> scores(rows);
  while (true) {
    for (std::size_t i = 0; i < rows; ++i) scores[i] = inner(vectors.cell(i), vectors.cell(i));
    result.left.push_back(
        std::sqrt(std::reduce(scores.begin(), scores.end()) / static_cast<double>(rows)));
    if (result.directions.size() == count || result.left.back() <= 1e-13 * result.left[0])
      return result;

    const double* longest = vectors.cell(std::ranges::max_element(scores) - scores.begin());
    std::vector<double> direction(longest, longest + width);
    for (int step = 0; step < 5; ++step) {
      if (step > 0) {
        std::ranges::fill(direction, 0.0);
        for (std::size_t i = 0; i < rows; ++i) add(direction.data(), scores[i], vectors.cell(i));
      }
      const double size = std::sqrt(inner(direction.data(), direction.data()));
      for (double& value : direction) value /= size;
      for (std::size_t i = 0; i < rows; ++i) scores[i] = inner(vectors.cell(i), direction.data());
    }
    for (std::size_t i = 0; i < rows; ++i) add(vectors.cell(i), -scores[i], direction.data());
    result.directions.push_back(std::move(direction));
    result.scores.push_back(scores);
  }
}

}  // namespace splinecast::curve
