#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "fit/grid/cells_simd.hpp"
#include "fit/grid/ruler.hpp"
#include "fit/grid/system.hpp"

namespace splinecast::grid {

/// The marks of every axis.
using Layout = std::vector<Marks>;

/// The data of a knot search, with one or three channels.
struct Problem {
  const Array& values;
  const std::vector<Sites>& sites;
  std::vector<Ruler> rulers;
  std::span<const std::uint8_t> holes{};
  /// What the fill of a hole weighs in least squares, against 1 for a valid cell.
  double fill_weight = 1;
  /// How far beyond the range of the values least squares may stray before that weight is raised.
  double most_drift = 0;
  /// Set for a height field.
  const Lattice* lattice = nullptr;
  /// 0: errors are the misses at the sites, not shortest distances.
  double tolerance = 0;
  /// Along each axis, the sites that every sheet must have.
  std::vector<std::vector<std::size_t>> pinned;

  Problem(const Array& data, const std::vector<Sites>& data_sites, const FitOptions& options);
  std::vector<Axis> axes(const Layout& layout) const;
};

/// The cells of a problem at some of its sites along each axis.
class Sheet {
 public:
  static constexpr std::size_t kAll = SIZE_MAX;

  explicit Sheet(const Problem& problem) : problem_(problem) {}

  /// Takes up to `per_span` sites from each span, and more where that would leave too few.
  void cover(const Layout& layout, std::size_t per_span);

  /// The least-squares net of the valid cells.
  Array fit(const System& system);

  /// Sets each cell's gauge from a net's tangent plane there, and the holes' fill from its values.
  void calibrate(const System& system, const Array& net);

  /// Makes a cell's error, whose miss is `miss`, at least `error`.
  void tighten(std::size_t cell, const Point& miss, double error);

  const Problem& problem() const { return problem_; }
  const Array& values() const { return copy_.values.empty() ? problem_.values : copy_; }
  const std::vector<Sites>& sites() const { return sites_; }
  /// The problem's index of each site.
  const std::vector<std::size_t>& picks(std::size_t axis) const { return picks_[axis]; }
  /// The cells that hold a fill.
  const std::vector<std::size_t>& holes() const { return holes_; }
  bool whole() const { return values().shape == problem_.values.shape; }
  std::size_t rows() const { return values().shape[0]; }
  std::size_t row_cells() const { return values().cells() / rows(); }
  Run run(std::size_t first_cell, std::size_t cells) const;
  System system(const Layout& layout) const { return make_system(problem_.axes(layout), sites_); }

 private:
  /// How far a net leaves the range of the sheet's values in the holes.
  double drift(const System& system, const Array& net) const;
  void refill(const System& system, const Array& net);
  void gauge_heights(const System& system, const Array& net);
  void gauge_points(const System& system, const Array& net);

  const Problem& problem_;
  std::vector<std::vector<std::size_t>> picks_;
  std::vector<Sites> sites_;
  Array copy_;
  std::vector<std::size_t> holes_;
  std::vector<float> gauge_;
};

}  // namespace splinecast::grid
