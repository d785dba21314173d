#include "scan/outline_mask.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/parallel.hpp>

namespace splinecast {
namespace {

/// The window of `rows` by `columns` nodes that starts `shift` nodes along both axes.
Mask mask_window(const Mask& mask, std::ptrdiff_t shift, std::size_t rows, std::size_t columns) {
  Mask window{rows, columns, {}, std::vector<std::uint8_t>(rows * columns)};
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(rows); ++i) {
    for (std::ptrdiff_t j = 0; j < static_cast<std::ptrdiff_t>(columns); ++j) {
      window.set[i * columns + j] = mask.at(i + shift, j + shift) ? 1 : 0;
    }
  }
  return window;
}

/// Flags the nodes that are further than `radius` from every set node.
Mask far_nodes(const Mask& mask, double radius) {
  const auto reach = static_cast<std::size_t>(radius);
  Mask far{mask.rows, mask.columns, {}, std::vector<std::uint8_t>(mask.set.size(), 1)};
  parallel_for(mask.rows, 32, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      for (std::size_t k = i - std::min(i, reach); k <= i + reach && k < mask.rows; ++k) {
        const double rise = static_cast<double>(k) - static_cast<double>(i);
        const auto run = static_cast<std::size_t>(std::sqrt(radius * radius - rise * rise));
        const std::uint8_t* from = &mask.set[k * mask.columns];
        std::uint8_t* to = &far.set[i * mask.columns];
        for (std::size_t step = 0; step <= run; ++step) {
          for (std::size_t j = step; j < mask.columns; ++j) to[j] &= from[j - step] ^ 1U;
          for (std::size_t j = step; j < mask.columns; ++j) to[j - step] &= from[j] ^ 1U;
        }
      }
    }
  });
  return far;
}

}  // namespace

void close_gaps(Mask& mask, double radius) {
  const auto pad = 2 * static_cast<std::ptrdiff_t>(radius);
  const Mask padded = mask_window(mask, -pad, mask.rows + 2 * pad, mask.columns + 2 * pad);
  mask.set =
      mask_window(far_nodes(far_nodes(padded, radius), radius), pad, mask.rows, mask.columns).set;
}

MaskParts connected_parts(const Mask& mask, bool flag) {
  MaskParts parts{std::vector<std::uint32_t>(mask.set.size(), 0), {0}};
  std::vector<std::size_t> front, next;
  const auto claim = [&](std::size_t node) {
    if (node == Mask::kOutside || parts.labels[node] != 0 || (mask.set[node] != 0) != flag) return;
    parts.labels[node] = parts.sizes.size() - 1;
    ++parts.sizes.back();
    next.push_back(node);
  };
  for (std::size_t seed = 0; seed < mask.set.size(); ++seed) {
    if (parts.labels[seed] != 0 || (mask.set[seed] != 0) != flag) continue;
    parts.sizes.push_back(0);
    claim(seed);
    while (!next.empty()) {
      front.swap(next);
      next.clear();
      for (const std::size_t node : front) {
        const std::ptrdiff_t row = node / mask.columns, column = node % mask.columns;
        for (int i = -1; i <= 1; ++i) {
          for (int j = -1; j <= 1; ++j) {
            if (flag || i * j == 0) claim(mask.index(row + i, column + j));
          }
        }
      }
    }
  }
  return parts;
}

void drop_small_parts(Mask& mask, std::size_t least) {
  for (const bool flag : {false, true}) {
    const MaskParts parts = connected_parts(mask, flag);
    const std::size_t largest = *std::max_element(parts.sizes.begin(), parts.sizes.end());
    const std::size_t limit = flag ? std::min(least, largest) : least;
    for (std::size_t i = 0; i < mask.set.size(); ++i) {
      if (parts.labels[i] != 0 && parts.sizes[parts.labels[i]] < limit) mask.set[i] ^= 1U;
    }
  }
}

void fill_margins(Mask& mask, std::size_t depth) {
  const auto inset = [&](std::size_t node) {
    const std::size_t i = node / mask.columns, j = node % mask.columns;
    return std::min(mask.periodic[0] ? SIZE_MAX : std::min(i, mask.rows - 1 - i),
                    mask.periodic[1] ? SIZE_MAX : std::min(j, mask.columns - 1 - j));
  };
  // Slivers go first, so that they do not join a shallow gap to a deep one.
  const Mask before = mask;
  for (std::size_t node = 0; node < mask.set.size(); ++node) {
    if (inset(node) >= 2) continue;
    const std::ptrdiff_t i = node / mask.columns, j = node % mask.columns;
    const std::ptrdiff_t last_row = mask.rows - 1, last_column = mask.columns - 1;
    for (std::ptrdiff_t step = 1; step <= 2; ++step) {
      const bool along_u = (i + step <= 2 && before.at(i + step, j)) ||
                           (i - step >= last_row - 2 && before.at(i - step, j));
      const bool along_v = (j + step <= 2 && before.at(i, j + step)) ||
                           (j - step >= last_column - 2 && before.at(i, j - step));
      if ((along_u && !mask.periodic[0]) || (along_v && !mask.periodic[1])) mask.set[node] = 1;
    }
  }
  const MaskParts gaps = connected_parts(mask, false);
  std::vector<bool> deep(gaps.sizes.size(), false);
  for (std::size_t node = 0; node < mask.set.size(); ++node) {
    if (inset(node) >= depth) deep[gaps.labels[node]] = true;
  }
  for (std::size_t node = 0; node < mask.set.size(); ++node) {
    if (!deep[gaps.labels[node]]) mask.set[node] = 1;
  }
}

Mask cut_at_seams(const Mask& mask) {
  return mask_window(mask, 0, mask.rows + (mask.periodic[0] ? 1 : 0),
                     mask.columns + (mask.periodic[1] ? 1 : 0));
}

}  // namespace splinecast
