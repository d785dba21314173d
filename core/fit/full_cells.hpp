#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>

#include <splinecast/fit/options.hpp>
#include <splinecast/fit/result.hpp>
#include <splinecast/fit/sites.hpp>

// What several fits ask of their samples.
namespace splinecast {

/// Throws DataError unless every cell holds a value, and each axis has its two sites or more.
inline void require_full_cells(const Samples& samples, const std::vector<Sites>& sites) {
  validate(samples);
  if (!std::ranges::equal(samples.values.shape, sites, [](std::size_t length, const Sites& along) {
        return length >= 2 && length == along.at.size();
      })) {
    throw DataError("each axis needs two samples or more, and a site for each");
  }
  if (!std::ranges::all_of(samples.values.values, [](double v) { return std::isfinite(v); })) {
    throw DataError("the samples have holes, which must be filled first");
  }
}

/// Whether the options name a rule of Cheng, Wang and Barsky's.
inline bool names_peaks(const FitOptions& options) {
  return options.knots == KnotRule::peak || options.knots == KnotRule::midpoint;
}

inline bool names_ends(const FitOptions& options) {
  const EndOptions& ends = options.ends;
  return ends.rule != Ends::automatic || ends.at_joints || !ends.tangents.empty() ||
         !ends.curvatures.empty();
}

/// The degree asked for along an axis, or the highest that its sites can carry.
inline int carried_degree(const FitOptions& options, const std::vector<Sites>& sites,
                          std::size_t axis) {
  return static_cast<int>(
      std::min<std::size_t>(options.degree_of(axis), sites[axis].at.size() - 1));
}

/// `limit` is "points" or "poles": what there are too few of along an axis of `dimension`.
inline std::string lowered_degree_note(std::size_t axis, std::size_t dimension, int degree,
                                       std::string_view limit) {
  return "The degree" + (dimension > 1 ? std::string(" in ") + "uvw"[axis] : "") +
         " was lowered to " + std::to_string(degree) + ", the most that so few " +
         std::string(limit) + " carry.";
}

inline void note_lowered_degrees(const FitOptions& options, Fit& fit) {
  for (std::size_t a = 0; a < fit.spline.dimension(); ++a) {
    const int degree = fit.spline.axes[a].degree;
    if (degree == options.degree_of(a)) continue;
    fit.notes.push_back(lowered_degree_note(a, fit.spline.dimension(), degree, "points"));
  }
}

/// The length by which a curve's given end derivatives are taken.
inline double polygon_length(const Samples& curve) {
  double length = 0;
  for (std::size_t i = 1; i < curve.size(); ++i)
    length += distance(curve.point(i - 1), curve.point(i));
  return length;
}

}  // namespace splinecast
