#include <algorithm>
#include <string>

#include <splinecast/error.hpp>
#include <splinecast/spline/cut.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim_cut.hpp>

namespace splinecast {

std::vector<Loop> normalize_loops(const std::vector<Loop>& loops) {
  // As a share of the outer loop's size. CAD files leave gaps between the curves of a trim, but a
  // wider one is a missing curve.
  constexpr double kWidestGap = 0.02;
  std::vector<Loop> result;
  for (const Loop& loop : loops) {
    const std::string name = "trim loop " + std::to_string(result.size() + 1);
    Loop& pieces = result.emplace_back();
    for (const Spline& curve : loop) {
      validate(curve);
      if (curve.dimension() != 1) throw DataError(name + " holds a spline that is not a curve");
      for (Spline& piece : cut_along(clamp(curve), 0, corner_cuts(curve, 0))) {
        if (bounds(piece).diagonal() > 0) pieces.push_back(std::move(piece));
      }
    }
    const double area = pieces.empty() ? 0 : signed_area(pieces);
    if (area == 0) throw DataError(name + " encloses no area");
    const double size = bounds(result.front()).diagonal();
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const Spline& next = pieces[(i + 1) % pieces.size()];
      if (distance(pieces[i].poles.back(), next.poles.front()) > kWidestGap * size) {
        throw DataError(name + " is not closed");
      }
    }
    if ((area > 0) != (result.size() == 1)) {
      std::ranges::reverse(pieces);
      for (Spline& piece : pieces) piece = reverse(piece, 0);
    }
  }
  return result;
}

}  // namespace splinecast
