#include "mesh/cage/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/project.hpp>

namespace splinecast::caging {
namespace {

/// From knots that are counted in cells.
Axis axis_over(std::vector<double> knots, std::size_t cells) {
  knots.insert(knots.end(), {0.0, static_cast<double>(cells)});
  std::ranges::sort(knots);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  for (double& knot : knots) knot /= static_cast<double>(cells);
  return make_axis(3, knots);
}

std::vector<Axis> block_axes(const Cells& cells, const Grading& grading, const Block& block) {
  std::vector<Axis> axes;
  for (Index a = 0; a < 2; ++a) {
    std::vector<double> knots, backwards;
    std::vector<Index> line(block.size[a]);
    for (std::size_t row = 0; row < block.size[1 - a]; ++row) {
      for (std::size_t n = 0; n < line.size(); ++n)
        line[n] = a == 0 ? block.at(n, row) : Cells::next(block.at(row, n));
      grading.add_knots(cells, line, knots);
    }
    grading.add_knots(cells, block.side(a + 2), backwards);
    for (const double knot : backwards) knots.push_back(static_cast<double>(line.size()) - knot);
    axes.push_back(axis_over(std::move(knots), line.size()));
  }
  return axes;
}

/// A knot runs right across its block. Where it passes an extraordinary vertex at less than half
/// the distance of that vertex's own, all the blocks and seams there need more. False if none does.
bool deepen(const Cells& cells, const Block& block, const std::vector<Axis>& axes,
            Grading& grading) {
  bool changed = false;
  for (Index k = 0; k < 4; ++k) {
    Grading::Vertex& vertex = grading.vertices[cells.from[block.side(k).front()]];
    for (std::size_t a = 0; a < 2 && vertex.extraordinary; ++a) {
      const bool at_end = k == 2 || k == 1 + 2 * a;
      const double span = at_end ? 1 - axes[a].knots[axes[a].size() - 1] : axes[a].knots[4];
      const int level =
          -static_cast<int>(std::lround(std::log2(span * static_cast<double>(block.size[a]))));
      changed = changed || level > vertex.level;
      vertex.level = std::max(vertex.level, level);
    }
  }
  return changed;
}

/// Reads a spline's poles off its values: each is the blossom of one of the cubics it acts on.
struct PoleReader {
  explicit PoleReader(const Axis& axis) {
    constexpr std::array kChebyshev{0.04, 0.31, 0.69, 0.96};
    const std::vector<double> ends = breaks(axis);
    const std::size_t spans = ends.size() - 1;
    for (std::size_t s = 0; s < spans; ++s) {
      for (const double share : kChebyshev) at.push_back(std::lerp(ends[s], ends[s + 1], share));
    }
    // An end span may hold an extraordinary vertex, and a short span magnifies rounding.
    const auto worth = [&](std::size_t s) {
      return s == 0 || s + 1 == spans ? 0 : ends[s + 1] - ends[s];
    };
    for (std::size_t pole = 0; pole < axis.size(); ++pole) {
      std::size_t best = std::max<std::size_t>(pole, 3) - 3;
      for (std::size_t s = best; s <= pole && s < spans; ++s) {
        if (worth(s) > worth(best)) best = s;
      }
      first.push_back(4 * best);
      std::array<double, 4>& own = weights.emplace_back();
      for (std::size_t k = 0; k < 4; ++k)
        own[k] = lagrange_blossom(&at[4 * best], k, &axis.knots[pole + 1]);
    }
  }

  /// Of the cubic that is 1 at node k of four and 0 at the others, at three arguments.
  static double lagrange_blossom(const double* nodes, std::size_t k, const double* arguments) {
    std::array<std::size_t, 3> order{0, 1, 2};
    double sum = 0;
    do {
      double product = 1;
      for (std::size_t n = 0; n < 3; ++n) {
        const double root = nodes[(k + 1 + n) % 4];
        product *= (arguments[order[n]] - root) / (nodes[k] - root);
      }
      sum += product;
    } while (std::ranges::next_permutation(order).found);
    return sum / 6;
  }

  /// A pole, from a function that gives the value at `at[k]`.
  template <class Value>
  Point pole(std::size_t index, const Value& value) const {
    Point sum;
    for (std::size_t k = 0; k < 4; ++k) sum += weights[index][k] * value(first[index] + k);
    return sum;
  }

  std::vector<double> at;
  std::vector<std::size_t> first;
  std::vector<std::array<double, 4>> weights;
};

void read_patch(const Block& block, const Limit& limit, Spline& patch) {
  const PoleReader u(patch.axes[0]), v(patch.axes[1]);
  const std::size_t width = patch.axes[1].size();
  std::vector<Point> rows, values(v.at.size());
  for (const double s : u.at) {
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = limit.at(block.place({s, v.at[k]})).point;
    for (std::size_t j = 0; j < width; ++j)
      rows.push_back(v.pole(j, [&](std::size_t k) { return values[k]; }));
  }
  for (std::size_t n = 0; n < patch.axes[0].size() * width; ++n) {
    patch.poles.push_back(
        u.pole(n / width, [&](std::size_t k) { return rows[k * width + n % width]; }));
  }
}

Spline read_seam(const Cells& cells, const Grading& grading, const std::vector<Index>& line,
                 const Limit& limit) {
  std::vector<double> knots;
  grading.add_knots(cells, line, knots);
  Spline seam{{axis_over(std::move(knots), line.size())}, {}};
  const Block strip{{line.size(), 1}, line};
  const auto point = [&](double t) { return limit.at(strip.place({t, 0})).point; };
  const PoleReader reader(seam.axes[0]);
  for (std::size_t n = 0; n < seam.axes[0].size(); ++n)
    seam.poles.push_back(reader.pole(n, [&](std::size_t k) { return point(reader.at[k]); }));
  seam.poles.front() = point(0);
  seam.poles.back() = point(1);
  return seam;
}

/// Where a crease fades out, at a dart, it is no cubic. The fit never moves a crease, so its last
/// span there is halved until it follows the limit.
void follow_darts(const Cells& cells, const std::vector<Index>& crease, const Limit& limit,
                  double tolerance, Grading& grading) {
  // The faces beside the crease need the rest.
  constexpr double kShareOfTolerance = 0.5;
  // The limit's own last span joins the others less smoothly than a single knot does.
  constexpr int kDeepestKnots = kDeepestLevel + 2;
  const Block strip{{crease.size(), 1}, crease};
  for (const bool head : {false, true}) {
    Grading::Vertex& end = grading.vertices[head ? cells.to(crease.back()) : cells.from[crease[0]]];
    for (; end.dart && end.level < kDeepestKnots; ++end.level) {
      const Spline seam = read_seam(cells, grading, crease, limit);
      const double span = std::ldexp(1.0, 1 - end.level) / static_cast<double>(crease.size());
      const auto follows = [&](double share) {
        const double t = head ? 1 - share * span : share * span;
        return closest_point_from(seam, limit.at(strip.place({t, 0})).point, {t}).distance <=
               kShareOfTolerance * tolerance;
      };
      if (std::ranges::all_of(std::array{0.125, 0.25, 0.5}, follows)) break;
    }
  }
}

}  // namespace

std::vector<Spline> limit_splines(const Cells& cells, Grading grading, const Blocks& blocks,
                                  const CageLayout& laid, const Limit& limit, double tolerance) {
  // With a knot at each T-junction, no seam's end depends on another's, so they may form a ring.
  for (Index v = 0; v < grading.vertices.size(); ++v) {
    if (blocks.is_junction(v)) grading.vertices[v].level = std::max(grading.vertices[v].level, 1);
  }
  for (const std::vector<Index>& line : laid.lines) {
    if (cells.sharp(line[0])) follow_darts(cells, line, limit, tolerance, grading);
  }
  std::vector<Spline> splines(blocks.all.size());
  for (bool changed = true; std::exchange(changed, false);) {
    for (std::size_t p = 0; p < splines.size(); ++p) {
      splines[p].axes = block_axes(cells, grading, blocks.all[p]);
      changed = deepen(cells, blocks.all[p], splines[p].axes, grading) || changed;
    }
  }
  parallel_for(splines.size(), 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t p = begin; p < end; ++p) read_patch(blocks.all[p], limit, splines[p]);
  });
  for (const std::vector<Index>& line : laid.lines)
    splines.push_back(read_seam(cells, grading, line, limit));
  return splines;
}

}  // namespace splinecast::caging
