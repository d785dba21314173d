#include "scan/fit_pieces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <splinecast/fit/band.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/option_name.hpp>
#include <splinecast/parallel.hpp>
#include <splinecast/spline/project.hpp>

#include "fit/measure/between.hpp"
#include "fit/measure/tally.hpp"
#include "scan/coverage.hpp"
#include "scan/outline_mask.hpp"
#include "scan/patch.hpp"
#include "scan/spikes.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace {

/// An island of fewer points may be dropped.
constexpr std::size_t kTinyIsland = 30;

/// Some cells of a grid, in the least rectangle that holds them.
struct GridWindow {
  Samples samples;
  std::size_t first = 0, columns = 0;

  GridWindow(const Samples& grid, std::span<const std::size_t> cells)
      : samples{grid.kind}, columns(grid.values.shape[1]) {
    const auto column = [&](std::size_t cell) { return cell % columns; };
    const auto [leftmost, rightmost] = std::ranges::minmax(cells, {}, column);
    const std::array start{cells.front() / columns, column(leftmost)};
    const std::vector shape{cells.back() / columns + 1 - start[0],
                            column(rightmost) + 1 - start[1]};
    first = start[0] * columns + start[1];
    samples.values = Array(shape, grid.values.channels);
    std::ranges::fill(samples.values.values, NAN);
    for (const std::size_t cell : cells) {
      std::copy_n(grid.values.cell(cell), grid.values.channels,
                  samples.values.cell((cell - first) / columns * shape[1] + column(cell - first)));
    }
    if (!grid.lattice) return;
    Lattice& lattice = samples.lattice.emplace(Lattice{{}, grid.lattice->x_axis});
    for (std::size_t a = 0; a < 2; ++a) {
      const double* from = &grid.lattice->positions[a][start[a]];
      lattice.positions[a].assign(from, from + shape[a]);
    }
  }

  std::size_t grid_cell(std::size_t own) const {
    return first + own / samples.values.shape[1] * columns + own % samples.values.shape[1];
  }

  /// The grid's cells on each island. Left together, each would be a face with a copy of one net.
  std::vector<std::vector<std::size_t>> islands() const {
    Mask mask{samples.values.shape[0], samples.values.shape[1]};
    for (std::size_t k = 0; k < samples.size(); ++k) mask.set.push_back(samples.valid(k) ? 1 : 0);
    close_gaps(mask, kDropoutRadius);
    const MaskParts parts = connected_parts(mask, true);
    std::vector<std::vector<std::size_t>> cells(parts.sizes.size());
    for (std::size_t k = 0; k < samples.size(); ++k) {
      if (samples.valid(k)) cells[parts.labels[k]].push_back(grid_cell(k));
    }
    std::erase(cells, std::vector<std::size_t>());
    return cells;
  }

  /// Whether three of its points make the corner of a cell.
  bool holds_surface() const {
    const std::size_t width = samples.values.shape[1];
    for (std::size_t k = 0; k + width + 1 < samples.size(); ++k) {
      if ((k + 1) % width != 0 && samples.valid(k) + samples.valid(k + 1) +
                                          samples.valid(k + width) + samples.valid(k + width + 1) >=
                                      3)
        return true;
    }
    return false;
  }
};

/// A square round a point that has no neighbours to span a surface with.
Spline lone_facet(const Point& point, const Point& normal, double side) {
  Point du = cross(std::abs(normal.y) < 0.5 ? Point{0, 1, 0} : Point{1, 0, 0}, normal);
  du = side / 2 / norm(du) * du;
  const Point dv = cross(normal, du);
  return {{uniform_axis(1, 2), uniform_axis(1, 2)},
          {point - du - dv, point - du + dv, point + du - dv, point + du + dv}};
}

class PieceFitter {
 public:
  PieceFitter(const Samples& grid, const Cuts& cuts, FitOptions options, const Progress& progress)
      : grid_(grid), cuts_(cuts), options_(std::move(options)), progress_(progress) {
    options_.closed = Closure::none;
    // A scanner's rows are even, whatever the few that a piece holds suggest.
    if (options_.parameters == ParameterRule::automatic)
      options_.parameters = ParameterRule::uniform;
  }

  FitResult run() {
    std::vector<GridWindow> windows;
    for (const std::vector<std::size_t>& cells : cuts_.pieces) {
      if (options_.despike && cells.size() < kTinyIsland && !windows.empty()) {
        result_.spikes[0].insert(result_.spikes[0].end(), cells.begin(), cells.end());
      } else {
        windows.emplace_back(grid_, cells);
        measured_.insert(measured_.end(), cells.begin(), cells.end());
      }
    }
    std::ranges::sort(measured_);
    std::vector<Claim> claims;
    claims.reserve(windows.size());
    for (const GridWindow& window : windows) {
      claims.push_back(
          {&window.samples, count_valid(window.samples) < kTinyIsland || !window.holds_surface()});
    }
    const std::size_t allowance = allowance_of(measured_.size(), options_);
    const auto dropped = spend_allowance(claims, allowance, options_, progress_);
    for (std::size_t k = 0; k < windows.size(); ++k) {
      blank_cells(windows[k].samples, dropped[k]);
      const std::vector<std::vector<std::size_t>> islands = windows[k].islands();
      if (islands.empty()) gone_ += dropped[k].size();
      for (const std::vector<std::size_t>& cells : islands) add_piece(cells);
    }
    measure_faces(allowance);
    explain();
    return std::move(result_);
  }

 private:
  void add_item(Spline spline, std::vector<Loop> trim = {}) {
    std::vector<Item>& items = result_.model.items;
    const std::string stem = grid_.name.empty() ? "piece" : grid_.name;
    items.push_back({stem + " " + std::to_string(items.size() + 1), std::move(spline)});
    items.back().trim = std::move(trim);
  }

  void add_piece(const std::vector<std::size_t>& cells) {
    const GridWindow window(grid_, cells);
    if (!window.holds_surface()) {
      for (const std::size_t cell : cells) {
        // A point alone in its block has no step of its own.
        const double side = std::max<double>(cuts_.steps[cell], 1e-4 * diagonal_);
        add_item(lone_facet(grid_.point(cell), cuts_.sight, side));
      }
      facets_ += cells.size();
      return;
    }
    PatchFit patch = fit_grid(window.samples, options_, progress_, GridRole::piece);
    Fit& fit = patch.fit;
    ++surfaces_;
    result_.goal_deviation = std::max(result_.goal_deviation, patch.goal_deviation);
    if (!result_.noise_sigma) result_.noise_sigma = fit.noise_sigma;
    if (fit.between) join_between(result_.between, *fit.between);
    for (const std::string& warning : fit.warnings) {
      if (std::ranges::count(result_.warnings, warning) == 0) result_.warnings.push_back(warning);
    }
    if (options_.band) fit.spline = fit_band(fit.spline, window.samples, *options_.band, progress_);
    bound_distances(window, fit.spline, patch.outline);
    if (patch.outline.empty()) add_item(fit.spline);
    for (std::vector<Loop>& face : patch.outline) add_item(fit.spline, std::move(face));
    if (const auto hint =
            coverage_hint(window.samples, fit.spline.poles.size(), options_, progress_))
      result_.notes.push_back(result_.model.items.back().name + ": " + *hint);
  }

  /// Descends from each point's site to a foot, which counts if it is on a face.
  void bound_distances(const GridWindow& window, const Spline& surface, const Outline& outline) {
    const Samples& own = window.samples;
    const std::vector<Sites> sites = choose_sites(own, options_.parameters);
    const FaceTest on_a_face(outline);
    const std::size_t columns = own.values.shape[1];
    parallel_for(own.size(), 1024, progress_, "measuring", [&](std::size_t k, std::size_t end) {
      for (; k < end; ++k) {
        if (!own.valid(k)) continue;
        const Foot foot = closest_point_from(surface, own.point(k),
                                             {sites[0].at[k / columns], sites[1].at[k % columns]});
        if (on_a_face(foot.at[0], foot.at[1])) bounds_[window.grid_cell(k)] = foot.distance;
      }
    });
  }

  /// Of the measured points. A search of all the faces is slow, so it is kept for those that have
  /// no bound, and those that decide the largest distance or the count within the tolerance.
  std::vector<double> distances_to_faces() const {
    // So many of the largest bounds nearly always hold the largest distance.
    constexpr std::size_t kLikely = 500;
    std::vector<double> distances(measured_.size());
    std::ranges::transform(measured_, distances.begin(), [&](std::size_t i) { return bounds_[i]; });
    double largest = 0;
    const auto search_beyond = [&](double limit) {
      std::vector<std::size_t> which;
      std::vector<Point> points;
      for (std::size_t k = 0; k < distances.size(); ++k) {
        if (distances[k] <= limit) continue;
        which.push_back(k);
        points.push_back(grid_.point(measured_[k]));
      }
      if (which.empty()) return;
      const std::vector<double> found = unsigned_distances(result_.model, points, progress_);
      for (std::size_t n = 0; n < which.size(); ++n) {
        distances[which[n]] = std::min(distances[which[n]], found[n]);
        largest = std::max(largest, distances[which[n]]);
      }
    };
    std::vector<double> known = distances;
    std::erase(known, Box::kFar);
    std::ranges::sort(known, std::greater{});
    const double likely = known.size() > kLikely ? known[kLikely] : 0;
    search_beyond(std::min(likely, options_.tolerance.value_or(likely)));
    search_beyond(largest + 1e-9 * diagonal_);
    return distances;
  }

  void measure_faces(std::size_t allowance) {
    std::vector<double> distances = distances_to_faces();
    result_.deviation = deviation_of(distances, options_.tolerance);
    if (options_.denoises_first()) return;
    std::vector<double> sorted = distances;
    std::ranges::nth_element(sorted, sorted.begin() + std::ptrdiff_t(allowance), std::greater{});
    const double limit = std::max(options_.tolerance.value_or(Box::kFar), sorted[allowance]);
    result_.goal_deviation = 0;
    for (std::size_t k = 0; k < distances.size(); ++k) {
      if (distances[k] > limit) {
        result_.left_out[0].push_back(measured_[k]);
      } else {
        result_.goal_deviation = std::max(result_.goal_deviation, distances[k]);
      }
    }
  }

  void explain() {
    result_.notes.push_back("The grid was cut at its depth jumps, into " +
                            count_of(surfaces_, "piece.", "pieces."));
    if (const std::size_t count = gone_ + result_.spikes[0].size(); count > 0) {
      result_.notes.push_back("Flying pixels and tiny islands were dropped: " +
                              count_of(count, "point.", "points."));
    }
    if (facets_ > 0) {
      result_.warnings.push_back("Stray points at the depth jumps got a small square face each: " +
                                 std::to_string(facets_) + ". " + option_name("despike") +
                                 " or a lower " + option_name("coverage") + " leaves them out.");
    }
    if (result_.between && !result_.between->fault.empty())
      result_.warnings.push_back(result_.between->fault);
  }

  const Samples& grid_;
  const Cuts& cuts_;
  FitOptions options_;
  const Progress& progress_;
  double diagonal_ = bounds(grid_).diagonal();
  FitResult result_{.model = {}, .spikes = {{}}, .left_out = {{}}};
  std::vector<std::size_t> measured_;
  /// For each cell, a distance that its point's is not above.
  std::vector<double> bounds_ = std::vector(grid_.size(), Box::kFar);
  std::size_t surfaces_ = 0, facets_ = 0, gone_ = 0;
};

}  // namespace

FitResult fit_pieces(const Samples& grid, const Cuts& cuts, FitOptions options,
                     const Progress& progress) {
  return PieceFitter(grid, cuts, std::move(options), progress).run();
}

}  // namespace splinecast
