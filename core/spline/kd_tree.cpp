#include "spline/kd_tree.hpp"

#include <array>
#include <nanoflann.hpp>
#include <utility>

namespace splinecast {
namespace {

/// Larger than nanoflann's default, since most trees here are asked about few of their points.
constexpr std::size_t kLeafSize = 32;

#if NANOFLANN_VERSION < 0x150
using KdMatch = std::pair<std::uint32_t, double>;
#else
using KdMatch = nanoflann::ResultItem<std::uint32_t, double>;
#endif

}  // namespace

/// The tree, and the points in the form in which it reads them.
struct KdTree::Index {
  struct Source {
    std::span<const Point> points;

    std::size_t kdtree_get_point_count() const { return points.size(); }
    double kdtree_get_pt(std::size_t i, std::size_t c) const { return points[i][c]; }
    /// Leaves it to nanoflann to find the box.
    template <class Bounds>
    bool kdtree_get_bbox(Bounds& /*unused*/) const {
      return false;
    }
  };

  Source source;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Source>, Source> tree;

  Index(std::span<const Point> points, std::size_t dimensions)
      : source{points}, tree(static_cast<int>(dimensions), source, {kLeafSize}) {}
};

KdTree::KdTree(std::span<const Point> points, std::size_t dimensions)
    : index_(std::make_shared<const Index>(points, dimensions)) {}

std::vector<std::uint32_t> KdTree::nearest(const Point& point, std::size_t count) const {
  if (count == 0) return {};
  const std::array query{point.x, point.y, point.z};
  std::vector<std::uint32_t> indices(count);
  std::vector<double> squares(count);
  indices.resize(index_->tree.knnSearch(query.data(), count, indices.data(), squares.data()));
  return indices;
}

std::vector<std::uint32_t> KdTree::within(const Point& point, double radius) const {
  const std::array query{point.x, point.y, point.z};
  std::vector<KdMatch> matches;
  index_->tree.radiusSearch(query.data(), radius * radius, matches, {});
  std::vector<std::uint32_t> indices;
  indices.reserve(matches.size());
  for (const KdMatch& match : matches) indices.push_back(match.first);
  return indices;
}

}  // namespace splinecast
