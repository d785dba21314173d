#include "report/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/mesh/cage.hpp>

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

void measure_against(const Model& model, std::span<const PositiveSide> sides,
                     std::span<Residual> residuals, const Progress& progress) {
  std::vector<Point> points;
  points.reserve(residuals.size());
  for (const Residual& residual : residuals) points.push_back(residual.point);
  const std::vector<double> distances = signed_distances(model, sides, points, progress);
  for (std::size_t i = 0; i < points.size(); ++i) {
    residuals[i].distance = static_cast<float>(distances[i]);
  }
}

/// Measures the points of one patch. A fit's deviation is from the whole spline, so trims are left
/// out here too.
void measure_residuals(const Report& report, std::span<const PositiveSide> sides, std::size_t patch,
                       std::span<Residual> residuals, const Progress& progress) {
  // The faces of a trimmed patch share its spline.
  const std::vector<Item>& items = report.result.model.items;
  std::vector<std::size_t> distinct;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i == 0 || items[i].spline != items[i - 1].spline) distinct.push_back(i);
  }
  // The pieces of a range image reach over each other, so only their trims tell them apart.
  if (distinct.size() > report.scan.patches.size())
    return measure_against(report.result.model, sides, residuals, progress);
  if (distinct.size() == report.scan.patches.size()) distinct = {distinct[patch]};
  Model whole;
  std::vector<PositiveSide> own_sides;
  for (const std::size_t i : distinct) {
    whole.items.push_back({"", items[i].spline});
    own_sides.push_back(sides[i]);
  }
  measure_against(whole, own_sides, residuals, progress);
}

/// What the sign means. A comparison measures curves without a sign, and only if there is no face;
/// it measures a volume by its boundary.
std::string sign_sentence(const Report& report, std::span<const PositiveSide> sides) {
  std::set<Facing> facings;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    const std::size_t dimension = report.result.model.items[i].spline.dimension();
    if (report.distances.empty() || dimension == 2) {
      facings.insert(sides[i].facing);
    } else if (dimension == 3) {
      facings.insert(Facing::outward);
    }
  }
  facings.erase(Facing::none);
  if (facings.empty()) return "The distances have no sign.";
  if (facings.size() > 1) return "A positive point lies above or outside its patch.";
  const Facing facing = *facings.begin();
  if (facing == Facing::outward) return "A positive point lies outside the model.";
  const char axis = facing == Facing::x ? 'x' : (facing == Facing::y ? 'y' : 'z');
  return std::string("A positive point lies on the model's +") + axis + " side.";
}

}  // namespace

Box residual_bounds(const Residuals& residuals, const View& view) {
  Box box;
  for (const Residual& r : residuals.points) box.add(view(r.point));
  return box;
}

std::vector<Point> left_out_points(const Report& report) {
  std::vector<Point> points;
  const auto& lists = report.result.left_out;
  for (std::size_t p = 0; p < std::min(lists.size(), report.scan.patches.size()); ++p) {
    for (const std::size_t cell : lists[p]) points.push_back(report.scan.patches[p].point(cell));
  }
  return points;
}

Residuals gather_residuals(const Report& report, const Progress& progress) {
  // A cage's vertices lie off its surface.
  constexpr std::size_t kLimitPoints = 50000;
  std::vector<Samples> limit;
  if (report.scan.form == Form::cage && report.scan.polygons && report.distances.empty())
    limit.push_back(make_samples(Kind::cloud, limit_points(*report.scan.polygons, kLimitPoints)));
  const std::vector<Samples>& patches = limit.empty() ? report.scan.patches : limit;
  std::size_t valid = 0;
  for (const Samples& patch : patches) valid += count_valid(patch);
  const Model& model = report.result.model;
  if (model.items.empty() || valid == 0) throw DataError("a report needs points and a model");
  if (!report.distances.empty() && report.distances.size() != valid) {
    throw DataError("a report needs one distance for each valid point, or none");
  }

  const std::vector<PositiveSide> sides = positive_sides(model);
  Residuals result;
  result.sign = sign_sentence(report, sides);
  std::span<const float> known = report.distances;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    const auto& spikes = report.result.spikes;
    std::vector<Residual> own =
        pick_residuals(patches[p], p < spikes.size() ? spikes[p] : std::vector<std::size_t>{},
                       known, 1 + valid / kMostResiduals);
    if (report.distances.empty() && model.networks.empty()) {
      measure_residuals(report, sides, p, own, progress);
    }
    result.points.insert(result.points.end(), own.begin(), own.end());
  }
  if (report.distances.empty() && !model.networks.empty()) {
    measure_against(model, sides, result.points, progress);
  }
  std::erase_if(result.points, [](const Residual& r) { return !std::isfinite(r.distance); });
  if (result.points.empty()) throw DataError("a report needs a point with a distance");
  if (valid >= kMostResiduals) {
    result.thinning = std::max(2L, std::lround(static_cast<double>(valid) / result.points.size()));
  }
  return result;
}

}  // namespace splinecast::html
