#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <splinecast/spline/stencil.hpp>

#include "filter/channels.hpp"
#include "filter/line_pairs.hpp"
#include "filter/noise.hpp"

namespace splinecast {
namespace {

constexpr double kMostWindows = 20000;
constexpr std::size_t kFewestWindows = 20, kManyWindows = 300;
/// Gaussian noise passes this many σ once in 16,000 times, so a larger difference is an edge.
constexpr double kEdgeSigmas = 4;
/// Ratios of a reading to that at the next higher order. Up to the first they agree, as far as
/// `kManyWindows` can tell; from the second on, the shape's own detail is still falling.
constexpr double kSameReading = 1.05, kFallingReading = 1.6;
/// The loudest tiles stand up to this far above the rest by chance alone.
constexpr double kChanceUnevenness = 1.3;

/// Divided differences of one order at every `stride`th site, scaled to pass white noise unchanged.
Stencil unit_differences(const std::vector<double>& sites, std::size_t order, std::size_t stride) {
  Stencil result{sites.size(), order + 1, {}, {}};
  std::vector<double> weights(order + 1);
  for (std::size_t first = 0; first + order < sites.size(); first += stride) {
    const double* t = &sites[first];
    for (std::size_t k = 0; k <= order; ++k) {
      weights[k] = 1;
      for (std::size_t l = 0; l <= order; ++l) {
        if (l != k) weights[k] *= (t[order] - t[0]) / (t[k] - t[l]);
      }
    }
    const double length =
        std::sqrt(std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
    result.first.push_back(first);
    for (const double weight : weights) result.weights.push_back(weight / length);
  }
  return result;
}

struct Window {
  double size;
  /// One of a few boxes of neighbouring windows, each wide enough that an edge fills little of it.
  std::size_t tile;
};

/// The sizes of the mixed differences over windows without a hole. A window that is mostly level,
/// like the sea in a terrain, says nothing of the noise elsewhere, and is left out if enough are
/// not.
std::vector<Window> difference_sizes(const Array& values, std::size_t channel, const Layout& layout,
                                     const std::vector<std::size_t>& orders) {
  const std::size_t dimension = values.shape.size();
  std::array<Stencil, 3> along;
  along.fill({1, 1, {0}, {1}});
  double budget = kMostWindows;
  std::vector<std::size_t> axes(dimension);
  std::iota(axes.begin(), axes.end(), 0);
  std::ranges::stable_sort(axes, {}, [&](std::size_t a) { return values.shape[a]; });
  for (std::size_t done = 0; done < dimension; ++done) {
    const std::size_t a = axes[done];
    const double share = std::pow(budget, 1 / static_cast<double>(dimension - done));
    const auto stride = static_cast<std::size_t>(static_cast<double>(values.shape[a]) / share);
    Stencil& stencil = along[a + 3 - dimension];
    stencil = unit_differences(layout_sites(values, layout, a), orders[a],
                               std::max<std::size_t>(stride, 1));
    budget /= static_cast<double>(stencil.rows());
  }

  constexpr std::array<std::size_t, 3> kNarrowestTile{50, 20, 8}, kMostTiles{32, 8, 4};
  const auto tile_along = [&](const Stencil& stencil, std::size_t index) {
    const std::size_t tiles = std::clamp<std::size_t>(
        stencil.rows() / kNarrowestTile[dimension - 1], 1, kMostTiles[dimension - 1]);
    return index * tiles / stencil.rows();
  };
  std::vector<Window> varied, level;
  const auto& [u, v, w] = along;
  const auto cell_at = [&](std::size_t i, std::size_t j, std::size_t k) {
    return (i * along[1].columns + j) * along[2].columns + k;
  };
  for (std::size_t window = 0; window < u.rows() * v.rows() * w.rows(); ++window) {
    const std::size_t i = window / w.rows() / v.rows(), j = window / w.rows() % v.rows(),
                      k = window % w.rows();
    const std::size_t corner = cell_at(u.first[i], v.first[j], w.first[k]);
    const double first = values.cell(corner)[channel];
    const double last =
        values.cell(corner + cell_at(u.width - 1, v.width - 1, w.width - 1))[channel];
    double sum = 0;
    std::size_t equal = 0;
    for (std::size_t a = 0; a < u.width; ++a) {
      for (std::size_t b = 0; b < v.width; ++b) {
        const std::size_t start = corner + cell_at(a, b, 0);
        double line = 0;
        for (std::size_t c = 0; c < w.width; ++c) {
          const double value = values.cell(start + c)[channel];
          line += w.row(k)[c] * (value - first);
          equal += value == first || value == last ? 1 : 0;
          if (!layout.holes.empty() && layout.holes[start + c] != 0) line = NAN;
        }
        sum += u.row(i)[a] * v.row(j)[b] * line;
      }
    }
    if (!std::isfinite(sum)) continue;
    // The rounding of doubles is no noise.
    if (std::abs(sum) < 1e-14 * std::max(std::abs(first), std::abs(last))) sum = 0;
    (equal > 2 && 4 * equal >= 3 * u.width * v.width * w.width ? level : varied)
        .push_back(
            {std::abs(sum), (tile_along(u, i) * 32 + tile_along(v, j)) * 32 + tile_along(w, k)});
  }
  if (varied.size() < kManyWindows || 20 * varied.size() < level.size()) {
    varied.insert(varied.end(), level.begin(), level.end());
  }
  return varied;
}

/// The RMS of the sizes that are no edges at `scale`.
double clipped_rms(std::span<const Window> windows, double scale) {
  double sum = 0, count = 0;
  for (const Window& window : windows) {
    if (window.size > kEdgeSigmas * scale) continue;
    sum += window.size * window.size;
    count += 1;
  }
  return std::sqrt(sum / count);
}

/// The clipped RMS that is its own scale, starting from the lowest third so that edges stay out.
double robust_scale(std::span<Window> windows) {
  const auto third = windows.begin() + std::ssize(windows) / 3;
  std::ranges::nth_element(windows, third, {}, &Window::size);
  constexpr double kGaussianLowestThird = 0.4307;  // A third of the sizes are below this many σ.
  double scale = third->size / kGaussianLowestThird;
  for (int round = 0; round < 4; ++round) scale = clipped_rms(windows, scale);
  return scale;
}

struct Reading {
  double sigma, loudest;
  std::size_t windows;
};

/// Noise may be stronger in a part of a scan. The scale that a tenth of the tiles reach tells such
/// noise, which counts, from edges, which do not.
Reading read_windows(std::vector<Window> windows) {
  std::ranges::stable_sort(windows, {}, &Window::tile);
  std::vector<double> scales;
  for (auto begin = windows.begin(); begin != windows.end();) {
    const auto end = std::ranges::upper_bound(begin, windows.end(), begin->tile, {}, &Window::tile);
    if (end - begin >= 40) scales.push_back(robust_scale({begin, end}));
    begin = end;
  }
  if (scales.empty()) scales.push_back(robust_scale(windows));
  std::ranges::sort(scales, std::greater{});
  const double loudest = scales[scales.size() / 10];
  return {clipped_rms(windows, loudest), loudest, windows.size()};
}

/// `tenths` of the highest order that is used along each axis.
std::optional<Reading> reading_at(const Array& values, std::size_t channel, const Layout& layout,
                                  std::size_t tenths) {
  constexpr std::array<std::size_t, 3> kHighestOrder{10, 5, 3};
  std::vector<std::size_t> orders;
  for (const std::size_t length : values.shape) {
    const std::size_t highest = std::min(kHighestOrder[values.shape.size() - 1], length / 2);
    orders.push_back(std::max<std::size_t>(1, (highest * tenths + 5) / 10));
  }
  std::vector<Window> windows = difference_sizes(values, channel, layout, orders);
  if (windows.size() < kFewestWindows) return std::nullopt;
  return read_windows(std::move(windows));
}

/// A higher order looks higher into the spectrum, but its reading scatters more. White noise reads
/// the same at every order, and a shape less and less: then there is no floor, and no reading.
std::optional<Reading> converged_reading(const Array& values, std::size_t channel,
                                         const Layout& layout) {
  const auto high = reading_at(values, channel, layout, 10);
  const auto middle = reading_at(values, channel, layout, 6);
  if (high && middle && middle->sigma > kFallingReading * high->sigma) return std::nullopt;
  if (high && middle && high->windows >= kManyWindows) {
    return high->windows > 10 * kManyWindows || middle->sigma > kSameReading * high->sigma ? high
                                                                                           : middle;
  }
  const auto low = reading_at(values, channel, layout, 3);
  if (!high || !middle || !low) {
    // Many cells but few large windows: holes are everywhere, and a lower order must do.
    if (values.cells() < 10 * kManyWindows) return std::nullopt;
    return middle ? middle : low;
  }
  // Few samples can hide detail in a flat top, so there the floor must reach further down.
  if (low->sigma > 3 * high->sigma) return std::nullopt;
  return low->sigma < 1.1 * middle->sigma ? low : middle;
}

/// The least gap between the channel's values, if they take many levels and all gaps are multiples.
double level_gap(const Array& values, std::size_t channel, const Layout& layout) {
  constexpr std::size_t kDraws = 2048, kFewestLevels = 12;
  std::vector<double> levels;
  for (std::size_t k = 0; k < std::min(kDraws, values.cells()); ++k) {
    // A large prime steps through the cells in no pattern that a grid shares.
    const std::size_t cell = k * 2654435761U % values.cells();
    if (is_measured(values, layout, cell)) levels.push_back(values.cell(cell)[channel]);
  }
  std::erase_if(levels, [](double level) { return !std::isfinite(level); });
  std::ranges::sort(levels);
  std::vector<double> gaps;
  for (std::size_t i = 1; i < levels.size(); ++i) {
    const double gap = levels[i] - levels[i - 1];
    if (gap > 1e-10 * (levels.back() - levels.front())) gaps.push_back(gap);
  }
  if (gaps.size() + 1 < kFewestLevels) return 0;
  const double least = std::ranges::min(gaps);
  const auto whole = [least](double gap) {
    return std::abs(std::remainder(gap / least, 1.0)) < 0.1;
  };
  return std::ranges::all_of(gaps, whole) ? least : 0;
}

}  // namespace

NoiseFloor noise_from_differences(const Array& values, std::size_t channel, const Layout& layout) {
  const auto reading = converged_reading(values, channel, layout);
  if (!reading || reading->sigma == 0) return {};
  const double unevenness = reading->loudest / reading->sigma;
  return {.sigma = reading->sigma, .unevenness = unevenness > kChanceUnevenness ? unevenness : 1};
}

double rounding_step(const Array& values, std::size_t channel, const Layout& layout) {
  const double step = level_gap(values, channel, layout);
  if (step == 0) return 0;
  // Rounding a slope makes its steps vary by one level. An exact polygon on whole numbers keeps
  // its steps, and a rough shape varies them by more.
  bool staircase = false;
  for (std::size_t a = 0; a < values.shape.size(); ++a) {
    const std::size_t stride = values.stride(a), length = values.shape[a];
    double moves = 0, bends = 0, jumps = 0, rises = 0;
    std::vector<bool> bent(length);
    for (std::size_t k = 0; k < std::min<std::size_t>(values.cells(), 30000); ++k) {
      const std::size_t cell = k * 2654435761U % values.cells();
      if (cell / stride % length + 2 >= length) continue;
      std::array<double, 3> at{};
      for (std::size_t j = 0; j < 3; ++j) {
        const std::size_t near = cell + j * stride;
        at[j] = is_measured(values, layout, near) ? values.cell(near)[channel] / step : NAN;
      }
      const double bend = std::abs(at[0] - 2 * at[1] + at[2]);
      moves += std::abs(at[1] - at[0]) > 0.5 ? 1 : 0;
      bends += bend > 0.5 ? 1 : 0;
      jumps += bend > 2.5 ? 1 : 0;
      rises += at[0] - 2 * at[1] + at[2] > 0.5 ? 1 : 0;
      if (bend > 0.5) bent[cell / stride % length] = true;
    }
    if (jumps > 0.25 * bends) return 0;
    // A staircase bends both ways, in many places. Sections at round stations bend in few.
    staircase = staircase || (std::ranges::count(bent, true) >= 12 && bends >= 0.2 * moves &&
                              std::min(rises, bends - rises) >= 0.25 * bends);
  }
  return staircase ? step : 0;
}

}  // namespace splinecast
