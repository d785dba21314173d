#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include <splinecast/filter/denoise.hpp>

// Progressive approximation and compression. The transform is orthonormal (cosines along an open
// axis; cosines and sines along a closed one), so the largest terms are the best of their number,
// and the error is known without a transform back.
namespace splinecast {

struct SeriesTerm {
  /// The coefficient's place in an array of the samples' shape and channels.
  std::size_t index = 0;
  double value = 0;
  /// The RMS distance over the cells that is left by this term and those before it.
  double error = 0;
};

/// Terms from the largest down.
struct Series {
  std::vector<std::size_t> shape;
  std::size_t channels = 1;
  std::vector<bool> periodic{};
  std::vector<SeriesTerm> terms{};
};

struct SeriesOptions {
  /// Stop once the RMS distance is no more than this.
  double error = 0;
  /// Stop at this many terms.
  std::size_t terms = SIZE_MAX;
};

/// The fewest terms, at least one, that meet the options. Holes that hold NaN are bridged first.
Series compress(const Array& values, const SeriesOptions& options = {}, const Layout& layout = {});

/// The sum of the first `count` terms, or of all.
Array approximate(const Series& series, std::size_t count = SIZE_MAX);

}  // namespace splinecast
