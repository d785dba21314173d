#include "scan/outline_trace.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>
#include <utility>

#include <splinecast/spline/evaluate.hpp>

#include "scan/outline_curve.hpp"

namespace splinecast {
namespace {

/// A stretch of a boundary inside the domain, and the domain's corners that the boundary then
/// passes on its way along the border to the next stretch.
struct CrossingRun {
  std::vector<Crossing> crossings;
  std::vector<Point> border_corners;
};

struct Contour {
  std::uint32_t part = 0;
  bool outer = false, meets_border = false;
  std::vector<CrossingRun> runs;
  /// How often its curves met others.
  int collisions = 0;
  Loop loop;
};

/// A short chord of a drawn curve.
struct OutlineChord {
  Point from, to;
  Contour* contour;
  CrossingRun* run;
  std::size_t crossing;
  /// The curve turns back or leaves the domain here.
  bool faulty;
};

/// After this many collisions a contour is drawn as its polygon, which no other polygon meets.
constexpr int kMostCollisions = 5;

/// Follows the boundary through the crossing from node (i, j) to (i + 1, j), marking such crossings
/// seen.
Contour follow_contour(const Mask& mask, const std::array<std::vector<double>, 2>& places,
                       std::ptrdiff_t i, std::ptrdiff_t j, std::vector<bool>& seen) {
  const auto place = [&](std::size_t r, std::size_t c) {
    return Point{places[0][r], places[1][c]};
  };
  const auto spacing = [](const std::vector<double>& at, std::size_t k) {
    return std::min(k > 0 ? at[k] - at[k - 1] : Box::kFar,
                    k + 1 < at.size() ? at[k + 1] - at[k] : Box::kFar);
  };
  Contour contour;
  contour.runs.emplace_back();
  const std::size_t start = mask.index(i, j);
  std::ptrdiff_t di = 1, dj = 0, turning = 0;
  bool on_border = false;
  do {
    if (di == 1) seen[mask.index(i, j)] = true;
    const bool was_on_border =
        std::exchange(on_border, mask.index(i + di, j + dj) == Mask::kOutside);
    contour.meets_border = contour.meets_border || on_border;
    if (!on_border) {
      if (was_on_border) contour.runs.emplace_back();
      contour.runs.back().crossings.push_back(
          {place(i, j), place(i + di, j + dj),
           std::min(spacing(places[0], i), spacing(places[1], j))});
    }
    const std::ptrdiff_t ti = -dj, tj = di;
    if (mask.at(i + ti + di, j + tj + dj)) {
      std::tie(i, j, di, dj) = std::tuple{i + ti + di, j + tj + dj, -ti, -tj};
      --turning;
    } else if (mask.at(i + ti, j + tj)) {
      i += ti;
      j += tj;
    } else {
      if (on_border && mask.index(i + ti, j + tj) == Mask::kOutside) {
        contour.runs.back().border_corners.push_back(place(i, j));
      }
      di = ti;
      dj = tj;
      ++turning;
    }
  } while (di != 1 || mask.index(i, j) != start);
  contour.outer = turning > 0;

  // The walk began in the middle of a run, or of the border that follows one.
  if (contour.runs.size() > 1 && (!on_border || contour.runs[0].crossings.empty())) {
    CrossingRun &last = contour.runs.back(), &first = contour.runs.front();
    last.crossings.insert(last.crossings.end(), first.crossings.begin(), first.crossings.end());
    last.border_corners.insert(last.border_corners.end(), first.border_corners.begin(),
                               first.border_corners.end());
    contour.runs.erase(contour.runs.begin());
  }
  return contour;
}

/// Adds the curves through one run to its contour's loop, and their chords to `chords`.
void draw_run(Contour& contour, CrossingRun& run, const std::vector<TrimCorner>& corners,
              const TrimDomain& domain, std::vector<OutlineChord>& chords) {
  const std::size_t count = run.crossings.size();
  const bool closed = !contour.meets_border;
  // The segment over `length` crossings from `first` on.
  const auto draw = [&](std::size_t first, std::size_t length,
                        const std::optional<std::array<Point, 2>>& ends) {
    std::vector<Crossing> crossings;
    for (std::size_t k = 0; k < length; ++k)
      crossings.push_back(run.crossings[(first + k) % count]);
    TrimSegment segment = fit_trim_segment(crossings, ends, domain);
    if (ends) segment.at.insert(segment.at.begin(), 0);
    segment.at.push_back(1);
    Point last = ends ? ends->front() : evaluate(segment.curve, {0}), heading;
    for (std::size_t k = 1; k <= 4 * (segment.at.size() - 1); ++k) {
      const std::size_t crossing = (k - 1) / 4;
      const double t =
          std::lerp(segment.at[crossing], segment.at[crossing + 1], ((k - 1) % 4 + 1) / 4.0);
      const Point next = t < 1 ? evaluate(segment.curve, {t})
                               : (ends ? ends->back() : evaluate(segment.curve, {0}));
      const bool outside =
          next.x <= 0 || next.y <= 0 || next.x >= domain.size.x || next.y >= domain.size.y;
      const bool junction = t == 1 && !closed && first + length + 1 == count;
      chords.push_back({last, next, &contour, &run, (first + crossing) % count,
                        dot(next - last, heading) < 0 || (outside && !junction)});
      heading = next - last;
      last = next;
    }
    contour.loop.push_back(std::move(segment.curve));
  };

  if (contour.collisions >= kMostCollisions) {
    for (std::size_t k = 0; k + (closed ? 0 : 1) < count; ++k) {
      const Point from = run.crossings[k].middle(), to = run.crossings[(k + 1) % count].middle();
      contour.loop.push_back(straight_piece(from, to));
      chords.push_back({from, to, &contour, &run, k, false});
    }
    return;
  }
  if (closed) {
    if (corners.empty()) draw(0, count, std::nullopt);
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const TrimCorner &from = corners[k], &to = corners[(k + 1) % corners.size()];
      draw(from.crossing + 2, (to.crossing + count - from.crossing - 3) % count,
           {{from.point, to.point}});
    }
    return;
  }
  const std::array<Point, 2> junctions = border_junctions(run.crossings, domain);
  std::size_t first = 1;
  Point from = junctions[0];
  for (const TrimCorner& corner : corners) {
    draw(first, corner.crossing - 1 - first, {{from, corner.point}});
    first = corner.crossing + 2;
    from = corner.point;
  }
  draw(first, count - 1 - first, {{from, junctions[1]}});
}

/// The run's corners, unless a smooth curve does with as few poles: steps can pass for corners.
std::vector<TrimCorner> useful_corners(const Contour& contour, CrossingRun& run,
                                       const TrimDomain& domain) {
  // The edge of sparse samples is too vague to show a corner.
  if (domain.slack > 1) return {};
  const auto poles = [&](const std::vector<TrimCorner>& corners) {
    Contour trial;
    trial.meets_border = contour.meets_border;
    std::vector<OutlineChord> chords;
    draw_run(trial, run, corners, domain, chords);
    std::size_t count = 0;
    for (const Spline& piece : trial.loop) count += piece.axes[0].free_size();
    return count;
  };
  std::vector<TrimCorner> corners = find_trim_corners(run.crossings, !contour.meets_border);
  if (!corners.empty() && poles(corners) > poles({})) corners.clear();
  return corners;
}

void draw_contour(Contour& contour, const TrimDomain& domain, std::vector<OutlineChord>& chords) {
  Loop& loop = contour.loop;
  loop.clear();
  std::optional<Point> pen;
  const auto line_to = [&](const Point& point) {
    if (pen) loop.push_back(straight_piece(*pen, point));
    pen = point;
  };
  for (CrossingRun& run : contour.runs) {
    if (!run.crossings.empty()) {
      const std::size_t first = loop.size();
      draw_run(contour, run, useful_corners(contour, run, domain), domain, chords);
      if (pen) loop.insert(loop.begin() + first, straight_piece(*pen, loop[first].poles.front()));
      pen = loop.back().poles.back();
    }
    for (const Point& corner : run.border_corners) line_to(corner);
  }
  if (contour.meets_border) line_to(Point(loop.front().poles.front()));
}

bool chords_meet(const OutlineChord& a, const OutlineChord& b) {
  if (a.from == b.to || a.to == b.from) return false;
  // Chords stand for curves, so those of different stretches must also stay a little apart.
  const std::size_t apart = std::max(a.crossing, b.crossing) - std::min(a.crossing, b.crossing);
  const bool close_by = a.run == b.run && (apart < 5 || apart + 5 > a.run->crossings.size());
  const double margin = close_by ? 0 : 0.02 * a.run->crossings[a.crossing].cell;
  const auto parted = [&](const OutlineChord& line, const OutlineChord& other) {
    const Point along = (line.to - line.from) / distance(line.to, line.from);
    const Point p = other.from - line.from, q = other.to - line.from;
    return std::min(cross(along, p).z, cross(along, q).z) > margin ||
           std::max(cross(along, p).z, cross(along, q).z) < -margin ||
           std::max(dot(along, p), dot(along, q)) < -margin ||
           std::min(dot(along, p), dot(along, q)) > distance(line.to, line.from) + margin;
  };
  return !parted(a, b) && !parted(b, a);
}

/// Marks as faulty the chords that meet another.
void mark_collisions(std::vector<OutlineChord>& chords) {
  std::vector<std::tuple<long, long, std::size_t>> buckets;
  for (std::size_t k = 0; k < chords.size(); ++k) {
    Box box;
    box.add(chords[k].from);
    box.add(chords[k].to);
    for (long i = std::lround(box.min.x - 0.05); i <= std::lround(box.max.x + 0.05); ++i) {
      for (long j = std::lround(box.min.y - 0.05); j <= std::lround(box.max.y + 0.05); ++j) {
        buckets.emplace_back(i, j, k);
      }
    }
  }
  std::sort(buckets.begin(), buckets.end());
  for (std::size_t a = 0; a < buckets.size(); ++a) {
    const auto [i, j, k] = buckets[a];
    for (std::size_t b = a + 1; b < buckets.size(); ++b) {
      const auto [other_i, other_j, other] = buckets[b];
      if (other_i != i || other_j != j) break;
      if (chords_meet(chords[k], chords[other])) chords[k].faulty = chords[other].faulty = true;
    }
  }
}

/// Draws the contours, and again with strict crossings round each collision until there is none.
void draw_apart(std::vector<Contour>& contours, const TrimDomain& domain,
                const Progress& progress) {
  std::vector<OutlineChord> chords;
  std::vector<bool> stale(contours.size(), true);
  while (std::find(stale.begin(), stale.end(), true) != stale.end()) {
    std::erase_if(chords,
                  [&](const OutlineChord& c) { return stale[c.contour - contours.data()]; });
    for (std::size_t k = 0; k < contours.size(); ++k) {
      advance(progress, "outline", static_cast<double>(k) / contours.size());
      if (stale[k]) draw_contour(contours[k], domain, chords);
    }
    mark_collisions(chords);
    stale.assign(contours.size(), false);
    for (const OutlineChord& chord : chords) {
      if (!chord.faulty || chord.contour->collisions >= kMostCollisions) continue;
      stale[chord.contour - contours.data()] = true;
      std::vector<Crossing>& crossings = chord.run->crossings;
      const std::size_t spread = 3 + 2 * chord.contour->collisions;
      for (std::size_t k = 0; k <= 2 * spread; ++k) {
        crossings[(chord.crossing + k + spread * (crossings.size() - 1)) % crossings.size()]
            .strict = true;
      }
    }
    for (std::size_t k = 0; k < contours.size(); ++k) contours[k].collisions += stale[k] ? 1 : 0;
  }
}

}  // namespace

Outline trace_outline(const Mask& mask, const std::array<std::vector<double>, 2>& nodes,
                      double footprint, double slack, const Progress& progress) {
  if (std::find(mask.set.begin(), mask.set.end(), 0) == mask.set.end()) return {};
  const Mask open = cut_at_seams(mask);
  const TrimDomain domain{{open.rows - 1.0, open.columns - 1.0}, mask.periodic, footprint, slack};
  std::array<std::vector<double>, 2> places = nodes;
  for (std::size_t a = 0; a < 2; ++a) {
    for (double& t : places[a]) {
      t = (t - nodes[a].front()) / (nodes[a].back() - nodes[a].front()) * domain.size[a];
    }
  }

  const MaskParts parts = connected_parts(open, true);
  std::vector<Contour> contours;
  std::vector<bool> seen(open.set.size(), false);
  for (std::size_t node = 0; node < open.set.size(); ++node) {
    const std::size_t below = node + open.columns;
    if (open.set[node] == 0 || (below < open.set.size() && open.set[below] != 0) || seen[node]) {
      continue;
    }
    contours.push_back(
        follow_contour(open, places, node / open.columns, node % open.columns, seen));
    contours.back().part = parts.labels[node];
  }
  const auto rank = [&](const Contour& c) {
    return std::tuple{open.set.size() - parts.sizes[c.part], c.part, !c.outer};
  };
  std::stable_sort(contours.begin(), contours.end(),
                   [&](const Contour& a, const Contour& b) { return rank(a) < rank(b); });
  draw_apart(contours, domain, progress);

  Outline faces;
  for (Contour& contour : contours) {
    for (Spline& piece : contour.loop) {
      for (Point& pole : piece.poles) {
        for (std::size_t a = 0; a < 2; ++a) {
          pole[a] = std::lerp(nodes[a].front(), nodes[a].back(), pole[a] / domain.size[a]);
        }
      }
    }
    if (contour.outer) faces.emplace_back();
    faces.back().push_back(std::move(contour.loop));
  }
  return faces;
}

}  // namespace splinecast
