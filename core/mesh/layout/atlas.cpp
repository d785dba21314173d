#include "mesh/layout/atlas.hpp"

#include <algorithm>

namespace splinecast::meshing {
namespace {

std::array<float, 6> packed(const Drawing& drawing) {
  std::array<float, 6> corners{};
  for (std::size_t k = 0; k < 6; ++k) corners[k] = static_cast<float>(drawing[k / 2][k % 2]);
  return corners;
}

Drawing unpacked(const std::array<float, 6>& c) {
  return {Point{c[0], c[1]}, Point{c[2], c[3]}, Point{c[4], c[5]}};
}

Point drawn(const Site& site, const Drawing& d) {
  return site.weights[0] * d[0] + site.weights[1] * d[1] + site.weights[2] * d[2];
}

}  // namespace

std::array<double, 3> barycentric(const Drawing& drawing, const Point& point) {
  const Point a = drawing[0] - point, b = drawing[1] - point, c = drawing[2] - point;
  const double u = cross(b, c).z, v = cross(c, a).z, w = cross(a, b).z, sum = u + v + w;
  // A triangle without area holds no point, and loses to any that has some.
  if (!(sum > 0)) return {-1e9, 1, 1};
  const double scale = 1 / sum;
  return {u * scale, v * scale, w * scale};
}

bool SiteFinder::offer(Index triangle, const Drawing& drawing) {
  const std::array<double, 3> weights = barycentric(drawing, point_);
  if (const double depth = std::min({weights[0], weights[1], weights[2]}); depth > depth_) {
    depth_ = depth;
    best_ = {triangle, weights};
  }
  return depth_ >= 0;
}

Site SiteFinder::site() const {
  if (depth_ >= 0) return best_;
  Site site = best_;
  for (double& weight : site.weights) weight = std::max(weight, 0.0);
  const double sum = site.weights[0] + site.weights[1] + site.weights[2];
  for (double& weight : site.weights) weight /= sum;
  return site;
}

void Atlas::add_chart(std::span<const Index> old_triangles, std::span<const Drawing> before,
                      std::span<const Drawing> after) {
  const auto size = [](const auto& list) { return static_cast<Index>(list.size()); };
  const Index chart = size(charts_);
  charts_.push_back(
      {size(ended_), size(ended_) + size(before), size(records_), size(records_) + size(after)});
  for (std::size_t k = 0; k < before.size(); ++k) {
    ended_.push_back(old_triangles[k]);
    records_[old_triangles[k]].ended_in = chart;
    records_[old_triangles[k]].ended_at = packed(before[k]);
  }
  for (const Drawing& drawing : after) records_.push_back({chart, kNone, packed(drawing)});
}

void Atlas::undo_from(Index first) {
  for (; !charts_.empty() && charts_.back().first_new >= first; charts_.pop_back()) {
    for (; ended_.size() > charts_.back().first_old; ended_.pop_back())
      records_[ended_.back()].ended_in = kNone;
  }
  records_.resize(first);
}

Site Atlas::original(Site site) const {
  while (records_[site.triangle].made_in != kNone) {
    const Record& record = records_[site.triangle];
    SiteFinder finder(drawn(site, unpacked(record.made_at)));
    const Chart& chart = charts_[record.made_in];
    for (Index k = chart.first_old; k < chart.end_old; ++k) {
      if (finder.offer(ended_[k], unpacked(records_[ended_[k]].ended_at))) break;
    }
    site = finder.site();
  }
  return site;
}

Site Atlas::latest(Site site) const {
  while (records_[site.triangle].ended_in != kNone) {
    const Record& record = records_[site.triangle];
    SiteFinder finder(drawn(site, unpacked(record.ended_at)));
    const Chart& chart = charts_[record.ended_in];
    for (Index t = chart.first_new; t < chart.end_new; ++t) {
      if (finder.offer(t, unpacked(records_[t].made_at))) break;
    }
    site = finder.site();
  }
  return site;
}

}  // namespace splinecast::meshing
