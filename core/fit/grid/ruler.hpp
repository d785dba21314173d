#pragma once

#include <cstddef>
#include <vector>

#include <splinecast/fit/sites.hpp>

namespace splinecast::grid {

/// The ends of an axis's spans as fractional indices of its sites, the domain's ends included.
using Marks = std::vector<double>;

/// Places knots among an axis's sites so that the samples hold the spline between them too.
///
/// Knots less than kFreeGap sites apart stand on the knots of the interpolating spline: on sites
/// for odd degrees, and halfway between for even ones. Anywhere else, so dense a run of knots can
/// hide an oscillation that vanishes at every site.
class Ruler {
 public:
  static constexpr double kFreeGap = 1.25;

  /// Keeps a reference to `sites`. Throws DataError if they are too few for the degree.
  Ruler(const Sites& sites, int degree);

  int degree() const { return degree_; }
  std::size_t fewest_spans() const { return fewest_; }
  std::size_t most_spans() const { return most_; }
  /// The distinct poles that go with a number of spans.
  std::size_t poles(std::size_t spans) const { return spans + (sites_->periodic ? 0 : degree_); }

  double parameter(double mark) const;
  double mark(double parameter) const;
  Axis axis(const Marks& marks) const;

  /// Spans with equally many sites.
  Marks even(std::size_t spans) const;

  /// `spans` spans of equal mass, where each span of `from` holds its entry of `mass`.
  Marks share(const Marks& from, const std::vector<double>& mass, std::size_t spans) const;

  /// The nearest marks that keep the rule above.
  Marks settle(Marks marks) const;

  /// How far mark `i` may move down or up, whatever its neighbours do within their own room.
  double room_below(const Marks& marks, std::size_t i) const;
  double room_above(const Marks& marks, std::size_t i) const;

 private:
  const Sites* sites_;
  int degree_;
  /// The mark of the domain's end, and of the first knot of the interpolating spline.
  double length_, first_;
  std::size_t fewest_, most_;
};

}  // namespace splinecast::grid
