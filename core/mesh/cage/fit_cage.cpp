#include <algorithm>
#include <cmath>
#include <numbers>

#include <splinecast/error.hpp>
#include <splinecast/mesh/cage.hpp>
#include <splinecast/mesh/repair.hpp>

#include "mesh/cage/limit_target.hpp"
#include "mesh/cage/pieces.hpp"
#include "mesh/network/fit_net.hpp"
#include "spline/extent.hpp"
#include "spline/wording.hpp"

namespace splinecast {

void keep_corners(Polygons& cage) {
  std::vector<std::size_t> faces(cage.vertices.size());
  for (const std::uint32_t v : cage.corners) {
    if (v < faces.size()) ++faces[v];
  }
  for (std::uint32_t v = 0; v < faces.size(); ++v) {
    if (faces[v] == 1) cage.creases.push_back({{v, v}, caging::kInfinitelySharp});
  }
}

std::vector<Point> limit_points(Polygons cage, std::size_t count) {
  repair_cage(cage);
  if (cage.size() == 0) return {};
  const caging::Limit limit(cage, caging::Cells(cage, 0));
  const std::size_t cells = cage.corners.size();
  std::size_t side = 1;
  while (side * side * cells < count) ++side;
  const auto share = [&](std::size_t k) {
    return (static_cast<double>(k % side) + 0.5) / static_cast<double>(side);
  };
  std::vector<Point> points;
  for (caging::Index c = 0; c < cells; ++c) {
    for (std::size_t k = 0; k < side * side; ++k)
      points.push_back(limit.at({4 * c, share(k), share(k / side)}).point);
  }
  return points;
}

NetworkFit fit_cage(Polygons cage, std::optional<double> tolerance, const Progress& progress) {
  // Shares of the diagonal. A cage's box is up to about twice the size of its limit's.
  constexpr double kUsualTolerance = 2e-4;
  // Cages are saved in 32-bit floats, or with six decimals.
  constexpr double kRounding = 5e-7;
  // More poles than this beyond the exact ones would take minutes a round.
  constexpr std::size_t kMostAddedPoles = 200000;
  validate(FitOptions{.tolerance = tolerance});
  NetworkFit fit;
  const Repairs repairs = repair_cage(cage, progress);
  if (repairs != Repairs{}) fit.warnings.push_back(describe(repairs));
  warn_of_cavities(repairs, fit.warnings);
  const Box box = bounds(cage.vertices);
  const double scale = box.diagonal();
  if (!(scale > 0 && std::isfinite(scale))) throw DataError("the cage has no face with an area");
  for (Point& vertex : cage.vertices) vertex = (vertex - box.center()) / scale;
  fit.tolerance = tolerance.value_or(kUsualTolerance * scale);

  advance(progress, "subdividing the cage", 0);
  const caging::Cells cells(cage, std::min(kRounding, fit.tolerance / scale / 10));
  const Polygons flat = flattened(cage, cells);
  const caging::Limit limit(flat, cells);
  const caging::Grading grading(flat, cells);
  const caging::Blocks blocks(cells, grading);
  const caging::CageLayout laid = lay_out(cells, grading, blocks, limit);
  const caging::LimitTarget target(cells, grading, blocks, limit);
  advance(progress, "subdividing the cage", 0.5);
  meshing::Net net(laid.layout,
                   limit_splines(cells, grading, blocks, laid, limit, fit.tolerance / scale),
                   [&](std::size_t patch, const Parameter& low, const Parameter& high) {
                     return target.reaches_regular(patch, low, high);
                   });
  const meshing::Verdict verdict =
      fit_net(net, target, target.probes(),
              {fit.tolerance / scale, net.patch_poles() + kMostAddedPoles}, progress);
  fit.model = make_model(net, box.center(), scale);

  // The limit is a mean of the vertices, so it has moved no farther than they have.
  double moved = 0, squares = 0;
  for (std::size_t v = 0; v < cage.vertices.size(); ++v)
    moved = std::max(moved, distance(cage.vertices[v], flat.vertices[v]));
  for (const double length : verdict.distances) squares += length * length;
  const std::size_t points = verdict.distances.size();
  fit.deviation = {
      scale * (verdict.inwards + moved),
      scale * std::sqrt(squares / static_cast<double>(std::max<std::size_t>(points, 1))), points};
  // The cage's own vertices lie far from the limit, so the share is of the limit's points too.
  const auto beyond = std::ranges::count_if(
      verdict.distances, [&](double length) { return scale * (length + moved) > fit.tolerance; });
  fit.deviation.within =
      1 - static_cast<double>(beyond) / static_cast<double>(std::max<std::size_t>(points, 1));
  fit.between.max = scale * (verdict.outwards + moved);
  if (!verdict.folds.empty()) {
    const Point at = box.center() + scale * verdict.folds.front();
    fit.between.fault =
        "A face folds over near " + coordinates_of(at) + "; the cage may be tangled there.";
  }
  fit.seam_angle = verdict.angle * 180 / std::numbers::pi;
  return fit;
}

}  // namespace splinecast
