#include "fit/loft/align.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "spline/dense.hpp"
#include "spline/polyline_measures.hpp"

namespace splinecast::lofting {
namespace {

using Shape = Section::Shape;

/// Shares of a section's length: how far a corner may be from where its neighbour's suggests, and
/// how far the input's own start.
constexpr double kCornerReach = 0.2, kStartReach = 0.03;
/// Outlines are compared at this many even places.
constexpr std::size_t kPlaces = 96;

std::size_t node_at(const std::vector<double>& shares, double share) {
  const std::size_t next =
      std::lower_bound(shares.begin() + 1, shares.end() - 1, share) - shares.begin();
  return share - shares[next - 1] < shares[next] - share ? next - 1 : next;
}

/// A line about its middle, at an RMS radius of 1.
class Outline {
 public:
  explicit Outline(std::vector<Point> line) : points(std::move(line)) {
    const Point middle = middle_of(points);
    for (Point& point : points) point -= middle;
    double squares = 0;
    for (const Point& point : places(0)) squares += dot(point, point) / kPlaces;
    for (Point& point : points) point = point / std::sqrt(squares);
  }

  std::vector<Point> places(double start) const {
    std::vector<Point> found;
    for (std::size_t k = 0; k < kPlaces; ++k) {
      const double share = std::fmod(start + (static_cast<double>(k) + 0.5) / kPlaces, 1);
      const std::size_t i = std::ranges::upper_bound(shares, share) - shares.begin();
      found.push_back(points[i - 1] + (share - shares[i - 1]) / (shares[i] - shares[i - 1]) *
                                          (points[i] - points[i - 1]));
    }
    return found;
  }

  std::vector<Point> points;
  std::vector<double> shares = length_shares(points);
};

/// The radii match shapes however they are turned, and the positions decide between equal matches.
double mismatch(const std::vector<Point>& a, const std::vector<Point>& b) {
  constexpr double kPositions = 0.02;
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k)
    sum += std::pow(norm(a[k]) - norm(b[k]), 2) + kPositions * dot(a[k] - b[k], a[k] - b[k]);
  return sum;
}

bool is_slender(const Section& section) {
  constexpr double kSlender = 1.5;
  const PrincipalAxes axes = principal_axes(Outline(points_of(section.nodes)).places(0));
  return axes.spreads[0] > kSlender * axes.spreads[1];
}

void reverse_nodes(Section& section) {
  std::vector<Node>& nodes = section.nodes;
  std::ranges::reverse(nodes);
  for (std::size_t i = 1; i < nodes.size(); ++i) nodes[i - 1].slack = nodes[i].slack;
}

/// For a ring that repeats its first node.
void start_at(Section& section, std::size_t node) {
  std::vector<Node>& nodes = section.nodes;
  nodes.pop_back();
  std::rotate(nodes.begin(), nodes.begin() + static_cast<std::ptrdiff_t>(node % nodes.size()),
              nodes.end());
  nodes.push_back(nodes[0]);
}

/// The end of the longest chord that is reached by going to and fro from a node.
std::size_t chord_end(const std::vector<Point>& points, std::size_t node) {
  for (int trip = 0; trip < 6; ++trip) node = farthest_from(points, points[node]);
  return node;
}

double apart_on_ring(double a, double b) { return std::abs(std::remainder(a - b, 1.0)); }

/// Where along a ring the outline of its neighbour starts.
double matching_start(const Outline& ring, const Section& neighbour) {
  const std::vector<Point> wanted = Outline(points_of(neighbour.nodes)).places(0);
  double best = 0, least = Box::kFar;
  for (const double step : {1.0 / kPlaces, 2.0 / kPlaces / kPlaces}) {
    const double from = best + 1 - step * kPlaces / 2;
    for (std::size_t k = 0; k < kPlaces; ++k) {
      const double start = std::fmod(from + step * static_cast<double>(k), 1);
      if (const double cost = mismatch(wanted, ring.places(start)); cost < least)
        std::tie(least, best) = std::pair(cost, start);
    }
  }
  return best;
}

/// Takes out the step near a ring's start that is its blunt edge: one that the input did not have,
/// or one between two corners.
void open_edge(Section& section, const Point& given_start, const Point& given_end) {
  std::vector<Node>& nodes = section.nodes;
  const std::vector<double> shares = length_shares(points_of(nodes));
  const std::size_t count = nodes.size() - 1;
  for (std::size_t i = 0; i < count; ++i) {
    if (!nodes[i].given) continue;
    std::size_t steps = 1;
    while (!nodes[(i + steps) % count].given) ++steps;
    const std::size_t j = (i + steps) % count;
    const auto is_end = [&](const Node& n) {
      return n.point == given_start || n.point == given_end;
    };
    const double off = std::max(apart_on_ring(shares[i], 0), apart_on_ring(shares[j], 0));
    if ((section.bridged && is_end(nodes[i]) && is_end(nodes[j]) && off < kStartReach) ||
        (nodes[i].corner && nodes[j].corner && off < kCornerReach / 2)) {
      start_at(section, j);
      nodes.resize(nodes.size() - steps);
      section.shape = Shape::blunt;
      return;
    }
  }
}

/// What the start of every ring stands for.
enum class Seam : std::uint8_t { smooth, corner, gap };

/// The rising shares of a ring's length from a node to each of its corners.
std::vector<double> corner_shares(const Section& ring, std::size_t from) {
  const std::vector<double> shares = length_shares(points_of(ring.nodes));
  std::vector<double> found;
  for (std::size_t i = 0; i + 1 < shares.size(); ++i) {
    if (ring.nodes[i].corner) found.push_back(std::fmod(shares[i] - shares[from] + 1, 1));
  }
  std::ranges::sort(found);
  return found;
}

/// Whether a strip holds nearly all of each ring, as an airfoil's does beside its blunt edge.
bool goes_round(std::span<const Section> rings, std::size_t strip) {
  constexpr double kNearlyAll = 0.85;
  return std::ranges::all_of(rings, [&](const Section& ring) {
    const std::vector<double> shares = length_shares(points_of(ring.nodes));
    return shares[ring.creases[strip + 1]] - shares[ring.creases[strip]] > kNearlyAll;
  });
}

void match_start(Section& section, const Section& neighbour, Seam seam) {
  const Outline ring(points_of(section.nodes));
  const double start = matching_start(ring, neighbour);
  std::size_t node = node_at(ring.shares, start);
  const auto off = [&](std::size_t i) { return apart_on_ring(ring.shares[i], start); };
  if (const std::size_t end = chord_end(ring.points, node);
      is_slender(section) && off(end) < kCornerReach / 2) {
    node = end;
  } else if (seam != Seam::smooth && off(0) < kStartReach) {
    node = 0;
  }
  // Of two corners close together, the right one is followed by the others as the neighbour's is.
  const std::vector<double> wanted = corner_shares(neighbour, 0);
  double least = Box::kFar;
  for (std::size_t i = 0; seam != Seam::smooth && i < section.nodes.size(); ++i) {
    if (!section.nodes[i].corner || off(i) > kCornerReach) continue;
    const std::vector<double> own = corner_shares(section, i);
    double cost = off(i);
    for (std::size_t k = 0; own.size() == wanted.size() && k < own.size(); ++k)
      cost += std::abs(own[k] - wanted[k]);
    if (cost < least) std::tie(least, node) = std::pair(cost, i);
  }
  start_at(section, node);
  if (seam == Seam::gap) open_edge(section, section.line[0], section.line[-1]);
}

void match_direction(Section& section, const Section& neighbour) {
  const std::vector<Point> own = points_of(section.nodes), other = points_of(neighbour.nodes);
  double agreement = dot(vector_area(own), vector_area(other));
  if (!section.ring()) {
    const std::vector<Point> a = Outline(own).places(0), b = Outline(other).places(0);
    agreement = 0;
    for (std::size_t k = 0; k < kPlaces; ++k) agreement += dot(a[k] - a[kPlaces - 1 - k], b[k]);
  }
  if (agreement < 0) reverse_nodes(section);
}

std::vector<std::size_t> inner_corners(const Section& section) {
  std::vector<std::size_t> corners;
  for (std::size_t i = 1; i + 1 < section.nodes.size(); ++i) {
    if (section.nodes[i].corner) corners.push_back(i);
  }
  return corners;
}

/// Gives a section its neighbour's creases: on corners that are each other's nearest, and else in
/// proportion between those.
void match_creases(Section& section, const Section& neighbour) {
  const std::vector<double> own = length_shares(points_of(section.nodes));
  const std::vector<double> other = length_shares(points_of(neighbour.nodes));
  const std::vector<std::size_t> corners = inner_corners(section), &wanted = neighbour.creases;
  const std::size_t last = wanted.size() - 1;
  std::vector<std::size_t>& creases = section.creases = std::vector<std::size_t>(last + 1);
  creases[last] = own.size() - 1;
  for (std::size_t k = 1; k < last && !corners.empty(); ++k) {
    const std::size_t corner = std::ranges::min(
        corners, {}, [&](std::size_t i) { return std::abs(own[i] - other[wanted[k]]); });
    const auto off = [&](std::size_t i) { return std::abs(own[corner] - other[i]); };
    if (corners.size() + 1 == last) {
      creases[k] = corners[k - 1];
    } else if (off(wanted[k]) < kCornerReach &&
               std::ranges::min(std::span(wanted).subspan(1, last - 1), {}, off) == wanted[k]) {
      creases[k] = corner;
    }
  }
  for (std::size_t k = 1; k < last; ++k) {
    std::size_t next = k;
    while (creases[next] == 0) ++next;
    const double share =
        (other[wanted[k]] - other[wanted[k - 1]]) / (other[wanted[next]] - other[wanted[k - 1]]);
    const std::size_t node =
        node_at(own, std::lerp(own[creases[k - 1]], own[creases[next]], share));
    creases[k] = std::max(creases[k - 1] + 1, std::min(node, own.size() - 1 - (last - k)));
  }
}

/// Calls `match(section, neighbour)` from the anchor outwards.
template <class Match>
void spread_from(std::span<Section> sections, std::size_t anchor, const Match& match) {
  for (std::size_t i = anchor + 1; i < sections.size(); ++i) match(sections[i], sections[i - 1]);
  for (std::size_t i = anchor; i-- > 0;) match(sections[i], sections[i + 1]);
}

template <class Key>
std::size_t greatest(std::span<Section> sections, const Key& key) {
  return std::ranges::max_element(sections, {}, key) - sections.begin();
}

Seam align_starts(std::span<Section> sections) {
  const std::size_t first = greatest(sections, [](const Section& s) {
    return std::tuple(s.shape == Shape::blunt, s.corners.size(), is_slender(s));
  });
  Section& anchor = sections[first];
  const Seam seam = anchor.shape == Shape::blunt
                        ? Seam::gap
                        : (anchor.corners.empty() ? Seam::smooth : Seam::corner);
  if (seam == Seam::smooth && is_slender(anchor))
    start_at(anchor, chord_end(points_of(anchor.nodes), 0));
  spread_from(sections, first, [&](Section& section, const Section& neighbour) {
    if (section.shape == Shape::closed) match_start(section, neighbour, seam);
  });
  return seam;
}

}  // namespace

std::vector<Strip> align(std::vector<Section>& sections, const Box& walls) {
  drop_stray_corners(sections);
  for (Section& section : sections) {
    trace_nodes(section, walls);
    if (section.shape == Shape::closed) section.nodes.push_back(section.nodes[0]);
  }
  const std::span<Section> lines(sections.begin() + (sections[0].shape == Shape::point ? 1 : 0),
                                 sections.end() - (sections.back().shape == Shape::point ? 1 : 0));
  const bool rings = lines[0].ring();
  const Point ahead = middle_of(sections[1].line.points) - middle_of(sections[0].line.points);
  if (rings && dot(vector_area(points_of(lines[0].nodes)), ahead) < 0) reverse_nodes(lines[0]);
  spread_from(lines, 0, match_direction);
  const bool periodic = rings && align_starts(lines) == Seam::smooth;

  const std::size_t first =
      greatest(lines, [](const Section& s) { return inner_corners(s).size(); });
  std::vector<std::size_t>& creases = lines[first].creases = inner_corners(lines[first]);
  creases.insert(creases.begin(), 0);
  creases.push_back(lines[first].nodes.size() - 1);
  spread_from(lines, first, match_creases);

  std::vector<Strip> strips(creases.size() - 1, {{}, periodic});
  std::vector<bool> airfoils(strips.size(),
                             rings && !periodic && std::ranges::any_of(lines, is_slender));
  for (std::size_t k = 0; k < strips.size(); ++k) airfoils[k] = airfoils[k] && goes_round(lines, k);
  for (const Section& section : sections) {
    for (std::size_t k = 0; k < strips.size(); ++k) {
      Strip::Row& row = strips[k].rows.emplace_back();
      if (section.shape == Shape::point) {
        row = {{section.nodes[0], section.nodes[0]}, {0, 1}};
        continue;
      }
      const auto nodes = std::span(section.nodes).first(section.creases[k + 1] + 1);
      row.nodes.assign(nodes.begin() + static_cast<std::ptrdiff_t>(section.creases[k]),
                       nodes.end());
      const std::vector<Point> points = points_of(row.nodes);
      // Roots would magnify the scatter at the nose.
      const bool clean = section.scatter.reach == 1;
      if (clean && airfoils[k]) {
        row.at = airfoil_parameters(points);
      } else if (clean && periodic && is_slender(section) && chord_end(points, 0) == 0) {
        row.at = oval_parameters(points);
      } else {
        row.at = length_shares(points);
      }
    }
  }
  return strips;
}

}  // namespace splinecast::lofting
