#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include <splinecast/filter/denoise.hpp>

namespace splinecast {

/// Neighbouring coefficients that share one estimate of their power, and one gain.
struct Block {
  double count = 1;
  /// The length of the frequency vector at the block's middle.
  double frequency = 0;
  /// The mean square.
  double power = 0;
};

/// Cuts the harmonics of one channel into boxes, listed last axis fastest.
class Blocks {
 public:
  /// Boxes that widen with the frequency along each axis, so that the peak at low frequencies and
  /// the arms along the axes stay sharp while the floor is averaged well.
  explicit Blocks(const std::vector<std::size_t>& shape);
  /// Two ranges an axis. The first box holds all that lies within `cutoff` along every axis.
  Blocks(const std::vector<std::size_t>& shape, const Layout& layout, double cutoff);

  std::vector<Block> measure(const Array& harmonics) const;
  void scale(Array& harmonics, std::span<const double> gains) const;

 private:
  std::size_t size() const;
  /// Calls `visit(first cell, first block)` on each line along the last axis. Lines that share
  /// blocks are visited in order, on one thread.
  void for_each_line(const std::function<void(std::size_t, std::size_t)>& visit) const;

  /// Where the ranges of each axis end, from 0 to its length.
  std::vector<std::vector<std::size_t>> edges_;
};

}  // namespace splinecast
