#include "fit/loft/section.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/fit/interpolate.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "fit/curve/pieces.hpp"
#include "spline/angle.hpp"
#include "spline/dense.hpp"
#include "spline/extent.hpp"
#include "spline/polyline_measures.hpp"

namespace splinecast::lofting {
namespace {

/// The turn, in radians, that rounding leaves on a straight run.
constexpr double kNoTurn = 1e-7;

void flatten(Section& section, double size, double tolerance) {
  // The share of the tolerance that flattening may use; and of the size, below which a section is
  // straight and has no plane of its own.
  constexpr double kMostWarp = 0.25, kStraight = 1e-4;
  const PrincipalAxes axes = principal_axes(section.line.points);
  if (axes.spreads[1] < kStraight * size) return;
  const Plane plane{axes.mean, axes.axes[2]};
  double warp = 0;
  for (const Point& p : section.line.points) warp = std::max(warp, std::abs(plane.height(p)));
  if (warp > kMostWarp * tolerance) return;
  for (Point& point : section.line.points) point = plane.foot(point);
  section.plane = plane;
  section.warp = warp;
}

/// Velocities at a piece's points: those of the cubic through them, but along any straight run, and
/// such that no step passes a wall. On an `open` section, which may be a coarse table of offsets, a
/// coordinate that keeps rising or falling does so between the points too.
std::vector<Point> fair_velocities(const curve::Polyline& line, const Sites& sites,
                                   const Box& walls, bool open) {
  const int degree = static_cast<int>(std::min<std::ptrdiff_t>(3, line.size() - 1));
  const Spline cubic = fit_interpolate(make_samples(Kind::curve, line.points), {sites},
                                       {.interpolate = true, .degree = {degree}})
                           .spline;
  const auto gap = [&](std::ptrdiff_t i) {
    return curve::unrolled_site(sites, line.wrap(i) + 1) - sites.at[line.wrap(i)];
  };
  std::vector<Point> velocities;
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    Point velocity = jet(cubic, {sites.at[i]}).du;
    for (const std::ptrdiff_t way : {-1, 1}) {
      if (!line.has(i + way)) continue;
      const double reach = static_cast<double>(way) * gap(way < 0 ? i - 1 : i);
      // Coarse points tell little about the curvature at an end, so it has none.
      constexpr double kCoarse = 10 * kRadiansPerDegree;
      if (open && !line.has(i - way) && line.turn(i + way) > kCoarse)
        velocity =
            1.5 / reach * (line[i + way] - line[i]) - 0.5 * jet(cubic, {sites.at[i + way]}).du;
      if (line.has(i + 2 * way) && line.turn(i + way) < kNoTurn)
        velocity = (line[i + way] - line[i]) / reach;
    }
    for (std::size_t c = 0; c < 3 && open; ++c) {
      // The least share of the gentler secant that is kept, so that the line does not stop.
      constexpr double kLeastPace = 0.3;
      Box near, all;
      for (std::ptrdiff_t j = i - 2; j < i + 2; ++j) {
        if (!line.has(j) || !line.has(j + 1)) continue;
        const Point secant{(line[j + 1][c] - line[j][c]) / gap(j)};
        all.add(secant);
        if (j == i - 1 || j == i) near.add(secant);
      }
      if (all.min.x >= 0) {
        velocity[c] = std::clamp(velocity[c], kLeastPace * near.min.x, 3 * near.min.x);
      } else if (all.max.x <= 0) {
        velocity[c] = std::clamp(velocity[c], 3 * near.max.x, kLeastPace * near.max.x);
      }
    }
    for (const std::ptrdiff_t way : {-1, 1}) {
      if (!line.has(i + way)) continue;
      const double reach = static_cast<double>(way) * gap(way < 0 ? i - 1 : i) / 3;
      for (std::size_t c = 0; c < 3; ++c) {
        velocity[c] = std::clamp(reach * velocity[c], std::min(0.0, walls.min[c] - line[i][c]),
                                 std::max(0.0, walls.max[c] - line[i][c])) /
                      reach;
      }
    }
    velocities.push_back(velocity);
  }
  return velocities;
}

/// Appends all of a piece's nodes but the one at its end.
void trace_piece(const curve::Polyline& line, double length, const Box& walls, Section& section) {
  // Nodes to a section, and at least to a step; and the share of a step's sag that is in doubt.
  constexpr double kNodes = 600, kLeastParts = 4, kDoubt = 0.15;
  const Sites sites = curve::polyline_sites(line, ParameterRule::automatic, section.scatter);
  const std::vector<Point> velocities = fair_velocities(line, sites, walls, !section.ring());
  for (std::ptrdiff_t i = 0; i < line.steps(); ++i) {
    const double gap = curve::unrolled_site(sites, i + 1) - sites.at[i];
    const Point chord = line[i + 1] - line[i];
    Point out = gap * velocities[i] - chord, in = gap * velocities[line.wrap(i + 1)] - chord;
    if (section.scatter.reach > 1) out = in = {};
    const double sag =
        (norm(cross(out, chord)) + norm(cross(in, chord))) / (8 * std::max(norm(chord), 1e-300));
    const int parts = static_cast<int>(std::max(kLeastParts, kNodes * norm(chord) / length));
    for (int k = 0; k < parts; ++k) {
      const double s = static_cast<double>(k) / parts;
      section.nodes.push_back(
          {.point = line[i] + s * chord + s * (1 - s) * ((1 - s) * out - s * in),
           .given = k == 0,
           .slack = kDoubt * sag + 2 * section.scatter.sigma});
    }
  }
}

}  // namespace

Point middle_of(std::span<const Point> points) {
  const std::vector<double> shares = length_shares(points);
  Point middle = points[0];
  for (std::size_t i = 1; i < points.size(); ++i)
    middle += (shares[i] - shares[i - 1]) * (0.5 * (points[i] + points[i - 1]) - points[0]);
  return middle;
}

std::vector<Point> points_of(std::span<const Node> nodes) {
  std::vector<Point> points(nodes.size());
  std::ranges::transform(nodes, points.begin(), &Node::point);
  return points;
}

std::vector<double> length_shares(std::span<const Point> points) {
  std::vector<double> shares = arc_lengths(points);
  if (const double length = shares.back(); length > 0)
    for (double& share : shares) share /= length;
  return shares;
}

Section make_section(std::string name, const std::vector<Point>& points, double tolerance) {
  // Shares of the size: a flat-backed airfoil's gap, and one that only rounding leaves.
  constexpr double kWidestGap = 0.25, kNoGap = 1e-5;
  constexpr std::ptrdiff_t kPolygon = 4;
  Section section{std::move(name)};
  const Box box = bounds(points);
  const double size = box.diagonal();
  if (size <= tolerance / 2) {
    section.line.points = {box.center()};
    return section;
  }
  std::vector<std::string> unused;
  curve::Polyline& line = section.line;
  line = curve::make_polyline(points, {.tolerance = tolerance}, unused);
  if (line.size() > 3 && line.step(-1) <= std::min(kNoGap * size, tolerance / 4)) {
    line.points.pop_back();
    line.closed = true;
  }
  section.bridged = line.closed && distance(points.back(), line[-1]) < line.step(-1) / 2;
  const bool narrow = line.size() > kPolygon && line.step(-1) <= kWidestGap * size;
  using enum Section::Shape;
  section.shape = line.closed ? closed : (narrow ? blunt : open);
  flatten(section, size, tolerance);
  section.scatter = curve::estimate_scatter(line);
  section.corners = curve::find_corners(line, section.scatter);
  for (std::ptrdiff_t i = 0; line.closed && line.size() <= kPolygon && i < line.size(); ++i)
    section.corners.push_back(i);
  return section;
}

void drop_stray_corners(std::span<Section> sections) {
  std::vector<std::size_t> counts;
  for (const Section& section : sections) {
    if (section.shape != Section::Shape::point) counts.push_back(section.corners.size());
  }
  std::ranges::sort(counts);
  const std::size_t usual = counts[2 * counts.size() / 3];
  for (Section& section : sections) {
    const curve::Polyline& line = section.line;
    std::vector<std::ptrdiff_t>& corners = section.corners;
    const auto turn = [&](std::ptrdiff_t i) { return line.turn(i); };
    // A corner is beyond doubt where the points beside it hardly turn.
    constexpr double kPlain = 0.02;
    const auto doubt = [&](std::ptrdiff_t i) {
      return std::max(turn(i - 1), turn(i + 1)) / turn(i);
    };
    const bool meant =
        section.ring() && (corners.size() > usual + 1 || (line.closed && usual == 0));
    while (!meant && corners.size() > usual) {
      const auto stray = std::ranges::max_element(corners, {}, doubt);
      if (doubt(*stray) < kPlain) break;
      corners.erase(stray);
    }
  }
}

Box find_walls(std::span<const Section> sections) {
  Box box, ends;
  for (const Section& section : sections) {
    box.join(bounds(section.line.points));
    if (section.shape != Section::Shape::open) continue;
    ends.add(section.line[0]);
    ends.add(section.line[-1]);
  }
  Box walls{Box().max, Box().min};
  const double rounding = 1e-12 * box.diagonal();
  for (std::size_t c = 0; c < 3; ++c) {
    if (ends.min[c] <= box.min[c] + rounding) walls.min[c] = box.min[c];
    if (ends.max[c] >= box.max[c] - rounding) walls.max[c] = box.max[c];
  }
  return walls;
}

void trace_nodes(Section& section, const Box& walls) {
  const curve::Polyline& line = section.line;
  section.nodes.clear();
  if (section.shape != Section::Shape::point) {
    double length = 0;
    for (std::ptrdiff_t i = 0; i < line.steps(); ++i) length += line.step(i);
    for (const curve::Piece& piece : curve::cut_at_corners(line, section.corners)) {
      const std::size_t first = section.nodes.size();
      trace_piece(piece.line, length, walls, section);
      section.nodes[first].corner = piece.pin_start;
    }
  }
  if (!line.closed) section.nodes.push_back({.point = line[-1], .given = true});
}

}  // namespace splinecast::lofting
