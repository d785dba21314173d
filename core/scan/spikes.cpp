#include "scan/spikes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <mutex>
#include <numeric>
#include <unordered_set>

#include <splinecast/fit/sites.hpp>
#include <splinecast/parallel.hpp>

#include "fit/cloud/base.hpp"
#include "fit/cloud/local_fit.hpp"
#include "spline/extent.hpp"
#include "spline/kd_tree.hpp"
#include "spline/statistics.hpp"

// A cheap test names suspects, and a robust quadratic through each suspect's neighbours judges it.
namespace splinecast {
namespace {

/// Judges a point by its neighbours. `least_scatter` is what the wider surroundings suggest.
bool stands_off(const Point& point, std::span<const Point> neighbours, double least_scatter,
                const SpikeThreshold& threshold) {
  const auto [shape, scatter] = cloud::fit_robustly(neighbours);
  const double usual = std::max(scatter, least_scatter) * std::sqrt(1 + shape.leverage(point));
  return shape.spare() >= 3 &&
         std::abs(shape.residual(point)) > std::max(threshold.sigmas * usual, threshold.height);
}

/// One channel of a grid, or of a curve as a grid of one row.
class SpikeField {
 public:
  SpikeField(const Samples& samples, const std::vector<Sites>& sites, std::size_t channel)
      : samples_(samples),
        channel_(channel),
        columns_(samples.values.shape.back()),
        rows_(samples.size() / columns_) {
    at_ = {rows_ > 1 ? sites.front().at : std::vector{0.0}, sites.back().at};
    for (std::vector<double>& axis : at_) {
      for (double& t : axis) t *= static_cast<double>(axis.size());
    }
  }

  /// The usual size of a cell's bump, which is all that shows of heights that were rounded.
  double usual_bump() const {
    std::vector<double> bumps;
    for (const std::size_t k : sample_indices(samples_.size(), 4096)) {
      const double size = std::abs(bump(k / columns_, k % columns_));
      if (std::isfinite(size)) bumps.push_back(size);
    }
    const double limit = select_quantile(bumps, 0.9);
    std::erase_if(bumps, [&](double size) { return size > limit; });
    return std::accumulate(bumps.begin(), bumps.end(), 0.0) /
           (static_cast<double>(bumps.size()) + 1);
  }

  std::vector<std::size_t> spikes(const SpikeThreshold& threshold, double least_scatter,
                                  const Progress& progress) const {
    const std::size_t tall = rows_ > 1 ? 24 : 1, wide = rows_ > 1 ? 24 : 128;
    const std::size_t down = std::max<std::size_t>(rows_ / tall, 1);
    const std::size_t along = std::max<std::size_t>(columns_ / wide, 1);
    std::vector<std::size_t> all;
    std::vector<std::vector<std::size_t>> found(along);
    for (std::size_t a = 0; a < down; ++a) {
      advance(progress, "finding spikes", static_cast<double>(a) / static_cast<double>(down));
      parallel_for(along, 8, [&](std::size_t begin, std::size_t end) {
        for (std::size_t b = begin; b < end; ++b) {
          const Block block{a * rows_ / down, (a + 1) * rows_ / down, b * columns_ / along,
                            (b + 1) * columns_ / along};
          found[b] = search(block, threshold, least_scatter);
        }
      });
      for (const auto& cells : found) all.insert(all.end(), cells.begin(), cells.end());
    }
    return all;
  }

 private:
  struct Block {
    std::size_t top, bottom, left, right;
  };

  /// NaN at a hole and outside the grid.
  double value(std::size_t i, std::size_t j) const {
    if (i >= rows_ || j >= columns_ || !samples_.valid(i * columns_ + j)) return std::nan("");
    return samples_.values.cell(i * columns_ + j)[channel_];
  }

  /// The median, over the four directions, of a cell's height above its two neighbours. A spike
  /// spoils only one direction for each cell next to it.
  double bump(std::size_t i, std::size_t j) const {
    std::array<double, 4> means{
        value(i, j - 1) + value(i, j + 1), value(i - 1, j) + value(i + 1, j),
        value(i - 1, j - 1) + value(i + 1, j + 1), value(i - 1, j + 1) + value(i + 1, j - 1)};
    double sum = 0, low = Box::kFar, high = -Box::kFar, count = 0;
    for (const double mean : means) {
      if (std::isnan(mean)) continue;
      sum += mean;
      low = std::min(low, mean);
      high = std::max(high, mean);
      count += 1;
    }
    return value(i, j) - 0.5 * (count > 2 ? (sum - low - high) / (count - 2) : sum / count);
  }

  /// Whether no cell stands `least` above or below the two beside it in its row.
  bool is_calm(const Block& block, double least) const {
    const std::size_t step = samples_.values.channels;
    const std::size_t first = std::max<std::size_t>(block.left, 1);
    bool calm = true;
    for (std::size_t i = block.top; i < block.bottom && calm; ++i) {
      const double* row = samples_.values.cell(i * columns_) + channel_;
      for (std::size_t j = first; j < std::min(block.right, columns_ - 1); ++j) {
        calm &= !(std::abs(2 * row[j * step] - row[(j - 1) * step] - row[(j + 1) * step]) > least);
      }
    }
    return calm;
  }

  bool is_spike(std::size_t i, std::size_t j, const SpikeThreshold& threshold,
                double scatter) const {
    const std::size_t reach = rows_ > 1 ? 3 : 7;
    std::vector<Point> near;
    for (std::size_t a = i - std::min(i, reach); a <= i + reach; ++a) {
      for (std::size_t b = j - std::min(j, reach); b <= j + reach; ++b) {
        if ((a != i || b != j) && !std::isnan(value(a, b))) {
          near.push_back({at_[0][a], at_[1][b], value(a, b)});
        }
      }
    }
    return near.size() >= 6 &&
           stands_off({at_[0][i], at_[1][j], value(i, j)}, near, scatter, threshold);
  }

  std::vector<std::size_t> search(const Block& block, const SpikeThreshold& threshold,
                                  double least_scatter) const {
    if (threshold.height > 0 && is_calm(block, threshold.height)) return {};
    std::vector<double> bumps, known;
    for (std::size_t i = block.top; i < block.bottom; ++i) {
      for (std::size_t j = block.left; j < block.right; ++j) {
        bumps.push_back(bump(i, j));
        if (!std::isnan(bumps.back())) known.push_back(bumps.back());
      }
    }
    const double usual = select_quantile(known, 0.5);
    for (double& size : known) size = std::abs(size - usual);
    // The median deviation of Gaussian noise is 0.674 σ, and a bump holds 1.1 σ or more.
    const double scatter = std::max(select_quantile(known, 0.5) / 0.75, least_scatter);

    std::vector<std::size_t> suspects, found;
    const double* next = bumps.data();
    for (std::size_t i = block.top; i < block.bottom; ++i) {
      for (std::size_t j = block.left; j < block.right; ++j) {
        const bool quiet = std::abs(*next++ - usual) <=
                           std::max(0.75 * threshold.sigmas * scatter, threshold.height / 2);
        if (!quiet && !std::isnan(value(i, j))) suspects.push_back(i * columns_ + j);
      }
    }
    std::unordered_set<std::size_t> seen(suspects.begin(), suspects.end());
    while (!suspects.empty()) {
      const std::size_t i = suspects.back() / columns_, j = suspects.back() % columns_;
      suspects.pop_back();
      if (!is_spike(i, j, threshold, scatter)) continue;
      found.push_back(i * columns_ + j);
      // The middle of a clump of spikes shows no bump.
      for (const auto& [a, b] : {std::array{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
        if (!std::isnan(value(a, b)) && found.size() < bumps.size() &&
            seen.insert(a * columns_ + b).second) {
          suspects.push_back(a * columns_ + b);
        }
      }
    }
    return found;
  }

  const Samples& samples_;
  std::size_t channel_, columns_, rows_;
  std::array<std::vector<double>, 2> at_;
};

/// Many suspects that touch are a thin wall or a groove.
std::vector<std::size_t> without_features(const std::vector<std::size_t>& cells,
                                          std::size_t columns) {
  constexpr std::size_t kLargestClump = 12;
  std::unordered_set<std::size_t> left(cells.begin(), cells.end());
  std::vector<std::size_t> spikes;
  for (const std::size_t seed : cells) {
    if (left.erase(seed) == 0) continue;
    std::vector<std::size_t> clump{seed};
    for (std::size_t k = 0; k < clump.size(); ++k) {
      const std::size_t i = clump[k] / columns, j = clump[k] % columns;
      for (const std::size_t a : {i - 1, i, i + 1}) {
        for (const std::size_t b : {j - 1, j, j + 1}) {
          if (b < columns && left.erase(a * columns + b) != 0) clump.push_back(a * columns + b);
        }
      }
    }
    if (clump.size() <= kLargestClump) spikes.insert(spikes.end(), clump.begin(), clump.end());
  }
  std::ranges::sort(spikes);
  return spikes;
}

/// A profile is a function of its x, however unevenly that is sampled.
std::vector<Sites> spike_sites(const Samples& samples) {
  if (samples.kind == Kind::grid) return choose_sites(samples, ParameterRule::uniform);
  Sites along;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    along.at.push_back(samples.valid(i) || i == 0 ? samples.point(i).x : along.at.back());
  }
  const double first = along.at.front(), extent = along.at.back() - first;
  for (double& t : along.at) t = (t - first) / extent;
  if (std::abs(extent) > 0 && std::ranges::is_sorted(along.at)) return {along};
  return choose_sites(samples, ParameterRule::uniform);
}

/// The quadratic of a tile, over the cloud's base, names the suspects.
std::vector<std::size_t> find_cloud_spikes(const Samples& samples, const SpikeThreshold& threshold,
                                           const Progress& progress) {
  constexpr std::size_t kNeighbours = 40;
  std::vector<Point> points = valid_points(samples);
  if (points.size() < 16) return {};
  std::ranges::transform(points, points.begin(), cloud::find_base(samples));
  const std::vector<std::vector<std::uint32_t>> tiles = cloud::cut_into_tiles(points);
  const auto fit_tile = [&](std::size_t t) {
    return cloud::fit_robustly(cloud::points_at(points, tiles[t]));
  };
  const Box box = bounds(points);
  std::vector<double> scatters;
  for (const std::size_t t : sample_indices(tiles.size(), 256)) {
    scatters.push_back(fit_tile(t).scatter);
  }
  const double least_scatter =
      std::max(0.9 * select_quantile(scatters, 0.5), 1e-9 * box.diagonal());

  std::unique_ptr<KdTree> tree;  // A clean cloud has no suspects, and needs none.
  std::once_flag built;
  std::vector<std::uint8_t> flags(points.size());
  const auto search = [&](std::size_t t) {
    const auto [shape, scatter] = fit_tile(t);
    const double quiet = std::max(3 * std::max(scatter, least_scatter), threshold.height / 2);
    for (const std::uint32_t i : tiles[t]) {
      if (std::abs(shape.residual(points[i])) <= quiet) continue;
      std::call_once(built, [&] { tree = std::make_unique<KdTree>(points, 2); });
      std::vector<std::uint32_t> near = tree->nearest(points[i], kNeighbours + 1);
      std::erase(near, i);
      flags[i] =
          stands_off(points[i], cloud::points_at(points, near), least_scatter, threshold) ? 1 : 0;
    }
  };
  parallel_for(tiles.size(), 32, progress, "finding spikes",
               [&](std::size_t begin, std::size_t end) {
                 for (std::size_t t = begin; t < end; ++t) search(t);
               });
  std::vector<std::size_t> spikes;
  for (std::size_t cell = 0, rank = 0; cell < samples.size(); ++cell) {
    if (samples.valid(cell) && flags[rank++] != 0) spikes.push_back(cell);
  }
  return spikes;
}

}  // namespace

std::vector<std::size_t> find_spikes(const Samples& samples, const SpikeThreshold& threshold,
                                     const Progress& progress) {
  if (samples.kind == Kind::cloud) return find_cloud_spikes(samples, threshold, progress);
  if (samples.size() < 8 || std::ranges::min(samples.values.shape) < 2) return {};
  const std::vector<Sites> sites = spike_sites(samples);
  std::vector<SpikeField> fields;
  Box box;
  for (const std::size_t k : sample_indices(samples.size(), 256)) {
    if (samples.valid(k)) box.add(samples.point(k));
  }
  double least_scatter = samples.lattice ? 1e-7 * (box.max.z - box.min.z) : 1e-7 * box.diagonal();
  least_scatter = std::max(least_scatter, 1e-12 * box.diagonal());
  for (std::size_t c = 0; c < samples.values.channels; ++c) {
    least_scatter = std::max(least_scatter, fields.emplace_back(samples, sites, c).usual_bump());
  }
  std::vector<std::size_t> cells;
  for (const SpikeField& field : fields) {
    const std::vector<std::size_t> found = field.spikes(threshold, least_scatter, progress);
    cells.insert(cells.end(), found.begin(), found.end());
  }
  return without_features(cells, samples.values.shape.back());
}

}  // namespace splinecast
