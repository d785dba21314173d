#include "report/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/evaluate.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/project.hpp>

#include "report/view.hpp"

namespace splinecast::html {
namespace {

constexpr std::size_t kMostResiduals = 1'100'000;

/// The larger of a grid's steps at a cell, each to its nearer neighbour.
double grid_step(const Samples& grid, std::size_t cell) {
  const std::size_t columns = grid.values.shape[1];
  double step = 0;
  for (const std::size_t stride : {columns, std::size_t{1}}) {
    const std::size_t extent = stride == 1 ? columns : grid.values.shape[0];
    double nearer = Box::kFar;
    if (cell / stride % extent > 0 && grid.valid(cell - stride)) {
      nearer = distance(grid.point(cell), grid.point(cell - stride));
    }
    if (cell / stride % extent + 1 < extent && grid.valid(cell + stride)) {
      nearer = std::min(nearer, distance(grid.point(cell), grid.point(cell + stride)));
    }
    if (nearer < Box::kFar) step = std::max(step, nearer);
  }
  return step;
}

/// One point of each block of about `thinning` cells. Takes the patch's part off `known`.
std::vector<Residual> pick_residuals(const Samples& patch, std::span<const std::size_t> spikes,
                                     std::span<const float>& known, std::size_t thinning) {
  const bool grid = patch.kind == Kind::grid;
  const std::size_t side = grid ? std::lround(std::ceil(std::sqrt(thinning))) : thinning;
  const std::size_t columns = grid ? patch.values.shape[1] : patch.size();
  const std::size_t across = (columns + side - 1) / side;
  std::vector<bool> skipped(patch.size(), false);
  for (const std::size_t cell : spikes) skipped[cell] = true;
  std::vector<Residual> blocks;
  std::vector<bool> filled;
  for (std::size_t cell = 0; cell < patch.size(); ++cell) {
    if (!patch.valid(cell)) continue;
    const float own = known.empty() ? 0 : known.front();
    if (!known.empty()) known = known.subspan(1);
    if (skipped[cell]) continue;
    const std::size_t block = cell / columns / side * across + cell % columns / side;
    if (block >= blocks.size()) {
      blocks.resize(block + 1);
      filled.resize(block + 1, false);
    }
    if (!filled[block]) {
      blocks[block] = {patch.point(cell), own, grid ? side * float(grid_step(patch, cell)) : 0};
    } else if (std::abs(own) > std::abs(blocks[block].distance)) {
      blocks[block].distance = own;
      if (!grid) blocks[block].point = patch.point(cell);
    }
    filled[block] = true;
  }
  std::size_t kept = 0;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    if (filled[block]) blocks[kept++] = blocks[block];
  }
  blocks.resize(kept);
  return blocks;
}

/// Tells the two sides of a surface, or of a curve in a coordinate plane, apart.
class SideRule {
 public:
  explicit SideRule(const Spline& spline) : spline_(spline) {
    const Box box = bounds(spline);
    const auto [a, b] = widest_axes(box);
    plane_[3 - a - b] = 1;
    const bool curve = spline.dimension() == 1;
    sided_ =
        curve ? dot(box.max - box.min, plane_) <= 1e-9 * box.diagonal() : spline.dimension() == 2;
    if (!sided_) return;
    Point mean;
    double outward = 0, total = 0;
    for (const double u : even_parameters(spline.axes.front(), curve ? 400 : 24)) {
      for (const double v : even_parameters(spline.axes.back(), curve ? 2 : 24)) {
        const Point own = across({u, v});
        mean += own;
        total += norm(own);
        outward += dot(own, evaluate(spline, {u, v}) - box.center());
      }
    }
    const std::size_t c =
        std::abs(mean.z) > 0.2 * total ? 2 : (std::abs(mean.y) > 0.2 * total ? 1 : 0);
    const bool facing = std::abs(mean[c]) > 0.2 * total;
    flip_ = (facing ? mean[c] : outward) < 0 ? -1 : 1;
    sentence_ = facing ? std::string("A positive point lies on the model's +") + "xyz"[c] + " side."
                       : "A positive point lies outside the model.";
  }

  double signed_distance(const Foot& foot, const Point& point) const {
    const bool behind = sided_ && flip_ * dot(across(foot.at), point - foot.point) < 0;
    return behind ? -foot.distance : foot.distance;
  }
  const std::string& sentence() const { return sentence_; }

 private:
  Point across(const Parameter& at) const {
    const Jet j = jet(spline_, at);
    return cross(j.du, spline_.dimension() == 1 ? plane_ : j.dv);
  }

  const Spline& spline_;
  Point plane_;
  bool sided_ = false;
  double flip_ = 1;
  std::string sentence_ = "The model has no sides, so the distances have no sign.";
};

/// Lowers each point's distance to that from the spline, and returns what its sign means.
std::string measure_residuals(const Spline& spline, std::span<Residual> points,
                              const Progress& progress) {
  const Projector projector(spline);
  const SideRule rule(spline);
  parallel_for(points.size(), 256, progress, "report", [&](std::size_t begin, std::size_t end) {
    for (Residual& own : points.subspan(begin, end - begin)) {
      const Foot foot = projector.closest(own.point);
      if (foot.distance >= std::abs(own.distance)) continue;
      own.distance = static_cast<float>(rule.signed_distance(foot, own.point));
    }
  });
  return rule.sentence();
}

}  // namespace

Residuals gather_residuals(const Report& report, const Progress& progress) {
  const std::vector<Samples>& patches = report.scan.patches;
  std::size_t valid = 0;
  for (const Samples& patch : patches) valid += count_valid(patch);
  // The faces of a trimmed patch share its spline.
  std::vector<const Spline*> splines;
  for (const Item& item : report.result.model.items) {
    if (splines.empty() || *splines.back() != item.spline) splines.push_back(&item.spline);
  }
  if (splines.empty() || valid == 0) throw DataError("a report needs points and a model");
  if (!report.distances.empty() && report.distances.size() != valid) {
    throw DataError("a report needs one distance for each valid point, or none");
  }

  Residuals result;
  std::span<const float> known = report.distances;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const auto& spikes = report.result.spikes;
    std::vector<Residual> own =
        pick_residuals(patches[p], p < spikes.size() ? spikes[p] : std::vector<std::size_t>{},
                       known, 1 + valid / kMostResiduals);
    if (report.distances.empty()) {
      for (Residual& residual : own) residual.distance = HUGE_VALF;
      for (std::size_t s = 0; s < splines.size(); ++s) {
        if (s != p && splines.size() == patches.size()) continue;
        const std::string sign = measure_residuals(*splines[s], own, progress);
        result.sign = result.sign.empty() || result.sign == sign
                          ? sign
                          : "A positive point lies above or outside its patch.";
      }
    } else {
      result.sign = "A positive point lies on the side that the model's normal points to.";
    }
    result.points.insert(result.points.end(), own.begin(), own.end());
  }
  std::erase_if(result.points, [](const Residual& r) { return !std::isfinite(r.distance); });
  if (result.points.empty()) throw DataError("a report needs a point with a distance");
  if (valid >= kMostResiduals) {
    result.thinning = std::max(2L, std::lround(static_cast<double>(valid) / result.points.size()));
  }
  return result;
}

}  // namespace splinecast::html
