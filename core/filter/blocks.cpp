#include "filter/blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <splinecast/parallel.hpp>

#include "filter/harmonics.hpp"
#include "spline/statistics.hpp"

namespace splinecast {

Blocks::Blocks(const std::vector<std::size_t>& shape) {
  const bool curve = shape.size() == 1;
  for (const std::size_t length : shape) {
    const std::size_t narrowest = curve ? 3 : 1;
    const std::size_t widest =
        curve ? std::max<std::size_t>(12, length / 12) : std::max<std::size_t>(32, length / 32);
    std::vector<std::size_t> ends{0};
    while (ends.back() < length) {
      const std::size_t width = std::min(widest, narrowest + ends.back() * 3 / 10);
      ends.push_back(ends.back() + width * 3 / 2 >= length ? length : ends.back() + width);
    }
    edges_.push_back(std::move(ends));
  }
}

Blocks::Blocks(const std::vector<std::size_t>& shape, const Layout& layout, double cutoff) {
  for (std::size_t a = 0; a < shape.size(); ++a) {
    std::size_t kept = 0;
    while (kept < shape[a] && harmonic_frequency(kept, shape[a], layout.closed(a)) <= cutoff)
      ++kept;
    edges_.push_back({0, kept});
    if (kept < shape[a]) edges_.back().push_back(shape[a]);
  }
}

std::size_t Blocks::size() const {
  std::size_t count = 1;
  for (const auto& ends : edges_) count *= ends.size() - 1;
  return count;
}

void Blocks::for_each_line(const std::function<void(std::size_t, std::size_t)>& visit) const {
  const std::vector<std::size_t> none{0, 1};
  const auto& outer = edges_.size() > 1 ? edges_[0] : none;
  const auto& middle = edges_.size() > 2 ? edges_[1] : none;
  const auto& inner = edges_.back();
  const std::size_t slab = middle.back() * inner.back();
  const std::size_t chunk = outer.back() * slab > (1 << 17) ? 1 : outer.size();
  parallel_for(outer.size() - 1, chunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t a = begin; a < end; ++a) {
      for (std::size_t i = outer[a]; i < outer[a + 1]; ++i) {
        for (std::size_t j = 0, b = 0; j < middle.back(); ++j) {
          if (j == middle[b + 1]) ++b;
          visit(i * slab + j * inner.back(), (a * (middle.size() - 1) + b) * (inner.size() - 1));
        }
      }
    }
  });
}

std::vector<Block> Blocks::measure(const Array& harmonics) const {
  std::vector<Block> blocks(size());
  const auto& inner = edges_.back();
  for_each_line([&](std::size_t cell, std::size_t block) {
    for (std::size_t r = 0; r + 1 < inner.size(); ++r) {
      const std::span range(&harmonics.values[cell + inner[r]], inner[r + 1] - inner[r]);
      blocks[block + r].power += inner_product(range, range);
    }
  });
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    Block& block = blocks[b];
    for (std::size_t a = edges_.size(), rest = b; a-- > 0; rest /= edges_[a].size() - 1) {
      const std::size_t* range = &edges_[a][rest % (edges_[a].size() - 1)];
      block.count *= static_cast<double>(range[1] - range[0]);
      const double middle = static_cast<double>(range[0] + range[1] - 1) / 2;
      block.frequency =
          std::hypot(block.frequency, middle / static_cast<double>(2 * edges_[a].back()));
    }
    block.power /= block.count;
  }
  return blocks;
}

void Blocks::scale(Array& harmonics, std::span<const double> gains) const {
  const auto& inner = edges_.back();
  for_each_line([&](std::size_t cell, std::size_t block) {
    double* line = &harmonics.values[cell];
    for (std::size_t r = 0; r + 1 < inner.size(); ++r) {
      const double gain = gains[block + r];
      for (std::size_t i = inner[r], end = inner[r + 1]; i < end; ++i) line[i] *= gain;
    }
  });
}

}  // namespace splinecast
