#include "fit/curve/mend.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include <splinecast/option_name.hpp>

#include "spline/wording.hpp"

namespace splinecast::curve {
namespace {

/// The share of the gap across a thin part that each of its sides may take.
constexpr double kOwnShare = 0.4;

bool has_two_sides(const Flaw& flaw) {
  return flaw.type == Flaw::Type::crossing || flaw.type == Flaw::Type::contact;
}

std::vector<std::size_t> starts_of(const std::vector<Task>& tasks) {
  std::vector<std::size_t> starts{0};
  for (const Task& task : tasks) starts.push_back(starts.back() + task.piece.line.steps());
  return starts;
}

Corridor corridor_of(const std::vector<Task>& tasks, const std::vector<std::size_t>& starts) {
  std::vector<Point> points{tasks[0].piece.line[0]};
  for (const Task& task : tasks) {
    const Polyline& line = task.piece.line;
    for (std::ptrdiff_t i = 1; i <= line.steps(); ++i) points.push_back(line[i]);
  }
  return {std::move(points), tasks[0].piece.line.closed ? std::vector<std::size_t>{} : starts};
}

/// The piece with more points on each chord: one in its middle, and then ever nearer to its ends,
/// for as many `halvings` as the chord has. A curve through them all keeps close to those chords.
Task held_to_chords(const Task& task, std::span<const int> halvings) {
  Piece piece = task.piece;
  const Polyline& line = task.piece.line;
  piece.line.points.clear();
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    piece.line.points.push_back(line[i]);
    if (i == line.steps()) break;
    const Point chord = line[i + 1] - line[i];
    for (int h = halvings[i]; h > 0; --h)
      piece.line.points.push_back(line[i] + std::ldexp(1.0, -h) * chord);
    for (int h = 2; h <= halvings[i]; ++h)
      piece.line.points.push_back(line[i + 1] - std::ldexp(1.0, -h) * chord);
  }
  Sites sites = polyline_sites(piece.line, ParameterRule::chord, {});
  return {std::move(piece), std::move(sites)};
}

std::string remedy(const FitOptions& options) {
  if (!options.tolerance) return "a fit to a " + option_name("tolerance") + " is kept in shape";
  const std::string change = options.knots == KnotRule::uniform
                                 ? option_name("knots", "average")
                                 : "a lower " + option_name("degree");
  return change + " or more points would help";
}

}  // namespace

Mender::Mender(const std::vector<Task>& tasks, const Search& search, const FitOptions& options)
    : tasks_(tasks),
      search_(search),
      options_(options),
      starts_(starts_of(tasks)),
      corridor_(corridor_of(tasks, starts_)) {}

Inspection Mender::inspect(const Spline& curve, double deviation) const {
  // An error that alternates peaks between the points, a little higher than at them.
  constexpr double kPeak = 1.5;
  const double rounding = 1e-9 * corridor_.polyline().box().diagonal();
  return corridor_.inspect(curve, kPeak * deviation + 2 * search_.scatter.loudest + rounding);
}

/// The segments beside the flaws.
std::vector<bool> Mender::segments_at(const std::vector<Flaw>& flaws) const {
  const SegmentTree& line = corridor_.polyline();
  std::vector<bool> marked(line.size());
  for (const Flaw& flaw : flaws) {
    marked[flaw.segment] = true;
    if (!has_two_sides(flaw)) continue;
    const double reach = 2 * flaw.distance + norm(line.chord(flaw.segment)) / 2;
    line.any_near(flaw.point, reach, 0, [&](std::size_t segment) {
      if (line.distance_to(segment, flaw.point) <= reach) marked[segment] = true;
      return false;
    });
  }
  return marked;
}

/// Adds the thin parts that hold the marked segments: the clearance of each point in them.
void Mender::find_thin_parts(Repairs& repairs, const std::vector<bool>& marked, double wide) const {
  std::vector<std::optional<Point>>& gaps = repairs.gaps;
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < marked.size(); ++i) {
    if (marked[i]) open.insert(open.end(), {i, i + 1});
  }
  while (!open.empty()) {
    const std::size_t i = open.back();
    open.pop_back();
    if (i >= gaps.size() || gaps[i]) continue;
    // The first point past a thin part tells on which side it lies.
    const double step = norm(corridor_.polyline().chord(std::min(i, marked.size() - 1)));
    gaps[i] = corridor_.clearance(i, std::max(wide, step));
    if (gaps[i] && norm(*gaps[i]) < wide) open.insert(open.end(), {i - 1, i + 1});
  }
  // Where the two sides touch, each keeps the direction in which it lay beside.
  const double touching = 1e-9 * wide;
  const auto inherit = [&](std::optional<Point>& own, const std::optional<Point>& beside) {
    if (own && beside && norm(*own) < touching && norm(*beside) >= touching)
      own = 2 * touching * unit_or_zero(*beside);
  };
  for (std::size_t i = 1; i < gaps.size(); ++i) inherit(gaps[i], gaps[i - 1]);
  for (std::size_t i = gaps.size() - 1; i > 0; --i) inherit(gaps[i - 1], gaps[i]);
}

/// In a thin part, each side may use the whole tolerance outwards, but inwards only its own share
/// of the gap. That is a smaller tolerance about a point farther out.
Task Mender::tightened(std::size_t piece, const Repairs& repairs, double tolerance) const {
  // The sides of a tip open by no more than this slope.
  constexpr double kWedge = 0.05;
  Task task = tasks_[piece];
  Polyline& line = task.piece.line;
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    const std::size_t at = starts_[piece] + i;
    task.strictness.push_back(repairs.strictness[at]);
    const std::optional<Point>& gap = repairs.gaps[at];
    const double to_tip =
        line.closed ? Box::kFar
                    : std::min(distance(line[i], line[0]), distance(line[i], line.points.back()));
    if (!gap || to_tip == 0 || kOwnShare * norm(*gap) >= tolerance) continue;
    const double inwards = kOwnShare * norm(*gap);
    const double shift = std::min((tolerance - inwards) / 2, kWedge * to_tip);
    line.points[i] += shift * unit_or_zero(*gap);
    task.strictness.back() *= tolerance / (shift + inwards);
  }
  return task;
}

/// Fits the pieces that hold the marked segments again.
template <class FitPiece>
Inspection Mender::refit(std::vector<Spline>& curves, const std::vector<bool>& marked,
                         double tolerance, const FitPiece& fit_piece) const {
  for (std::size_t k = 0; k < tasks_.size(); ++k) {
    bool flawed = false;
    for (std::size_t i = starts_[k]; i < starts_[k + 1]; ++i) flawed = flawed || marked[i];
    if (flawed) curves[k] = fit_piece(k).spline;
  }
  return inspect(join(curves), tolerance);
}

Inspection Mender::search_again(std::vector<Spline>& curves, Inspection found,
                                double tolerance) const {
  constexpr int kRounds = 4;
  const std::size_t points = starts_.back() + 1;
  Repairs repairs{std::vector<double>(points, 1.0), std::vector<std::optional<Point>>(points)};
  for (int round = 0; round < kRounds && !found.flaws.empty() && tolerance > 0; ++round) {
    const std::vector<bool> marked = segments_at(found.flaws);
    for (std::size_t i = 0; i < points; ++i) {
      if ((i < marked.size() && marked[i]) || (i > 0 && marked[i - 1])) repairs.strictness[i] *= 2;
    }
    if (std::ranges::any_of(found.flaws, has_two_sides))
      find_thin_parts(repairs, marked, tolerance / kOwnShare);
    found = refit(curves, marked, tolerance, [&](std::size_t k) {
      return fit_piece_within(tightened(k, repairs, tolerance), search_, options_, tolerance);
    });
  }
  return found;
}

Inspection Mender::hold_to_polyline(std::vector<Spline>& curves, Inspection found,
                                    double tolerance) const {
  // Uniform knots cannot follow points that crowd towards a chord's ends.
  constexpr int kRounds = 16;
  const int rounds = search_.freedom.knots ? kRounds : 1;
  std::vector<int> halvings(starts_.back());
  for (int round = 0; round < rounds && !found.calm(); ++round) {
    const std::vector<bool> marked = segments_at(found.flaws);
    for (std::size_t i = 0; round > 0 && i < marked.size(); ++i) halvings[i] += marked[i] ? 1 : 0;
    found = refit(curves, marked, tolerance, [&](std::size_t k) {
      // First the curve that the tightest tolerance gives, so that no looser one does worse.
      if (round == 0) return fit_piece_within(tasks_[k], search_, options_, 0);
      const Task task = held_to_chords(tasks_[k], std::span(halvings).subspan(starts_[k]));
      return interpolate_piece(task, search_, {.parameters = ParameterRule::chord});
    });
  }
  return found;
}

Inspection Mender::mend(std::vector<Spline>& curves, Inspection found, double tolerance) const {
  std::vector<Spline> mended = curves;
  Inspection left = search_again(mended, found, tolerance);
  // Contacts that will not part are meant, and not worth any poles.
  if (found.calm() && !left.flaws.empty()) return found;
  left = hold_to_polyline(mended, std::move(left), tolerance);
  if (!left.calm()) return found;
  curves = std::move(mended);
  return left;
}

Inspection Mender::loosen(std::vector<Spline>& curves, Inspection found, double tolerance,
                          std::vector<std::string>& warnings) const {
  // The steps are shares of the points' size, so that any tolerance below a calm one ends on it.
  constexpr double kTightest = 1e-6, kLoosest = 0.1, kLooser = 3;
  const double size = corridor_.polyline().box().diagonal();
  const std::vector<bool> everywhere(starts_.back(), true);
  for (int step = 0; kTightest * std::pow(kLooser, step) < kLoosest; ++step) {
    const double looser = kTightest * std::pow(kLooser, step) * size;
    if (looser <= tolerance) continue;
    std::vector<Spline> others = curves;
    Inspection left = refit(others, everywhere, looser, [&](std::size_t k) {
      return fit_piece_within(tasks_[k], search_, options_, looser);
    });
    if (!left.calm()) continue;
    warnings.push_back(
        "Only a curve that swings or crosses itself meets the tolerance, so this one is held to " +
        figure(looser) + "; " + remedy(options_) + ".");
    curves = std::move(others);
    return left;
  }
  return found;
}

std::string describe(const Inspection& found, const Point& origin, const FitOptions& options) {
  if (found.calm()) return {};
  const Flaw& worst = *std::ranges::max_element(found.flaws, {}, &Flaw::distance);
  std::string what = "swings " + figure(worst.distance) + " away from the line through its points";
  if (worst.type == Flaw::Type::reversal) what = "turns back on itself";
  if (has_two_sides(worst)) what = "crosses itself";
  constexpr int kDigits = 6;
  const Point at = worst.point + origin;
  return "The curve " + what + " near (" + figure(at.x, kDigits) + ", " + figure(at.y, kDigits) +
         ", " + figure(at.z, kDigits) + "); " + remedy(options) + ".";
}

}  // namespace splinecast::curve
