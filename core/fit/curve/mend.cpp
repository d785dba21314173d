#include "fit/curve/mend.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include <splinecast/option_name.hpp>

#include "spline/corridor.hpp"
#include "spline/wording.hpp"

namespace splinecast::curve {
namespace {

/// The share of the gap across a thin part that each of its sides may take.
constexpr double kOwnShare = 0.4;

bool has_two_sides(const Flaw& flaw) {
  return flaw.type == Flaw::Type::crossing || flaw.type == Flaw::Type::contact;
}

std::vector<std::size_t> starts_of(const std::vector<Piece>& pieces) {
  std::vector<std::size_t> starts{0};
  for (const Piece& piece : pieces) starts.push_back(starts.back() + piece.line.steps());
  return starts;
}

Corridor corridor_of(const std::vector<Piece>& pieces, const std::vector<std::size_t>& starts) {
  std::vector<Point> points{pieces[0].line[0]};
  for (const Piece& piece : pieces) {
    const Polyline& line = piece.line;
    for (std::ptrdiff_t i = 1; i <= line.steps(); ++i) points.push_back(line[i]);
  }
  return {std::move(points), pieces[0].line.closed ? std::vector<std::size_t>{} : starts};
}

/// The piece with more points on each chord: one in its middle, and then ever nearer to its ends,
/// for as many `halvings` as the chord has. A curve through them all keeps close to those chords.
Piece held_to_chords(Piece piece, std::span<const int> halvings) {
  const Polyline line{std::exchange(piece.line.points, {}), piece.line.closed};
  for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
    piece.line.points.push_back(line[i]);
    if (i == line.steps()) break;
    const Point chord = line[i + 1] - line[i];
    for (int h = halvings[i]; h > 0; --h)
      piece.line.points.push_back(line[i] + std::ldexp(1.0, -h) * chord);
    for (int h = 2; h <= halvings[i]; ++h)
      piece.line.points.push_back(line[i + 1] - std::ldexp(1.0, -h) * chord);
  }
  piece.sites = polyline_sites(piece.line, ParameterRule::chord, {});
  return piece;
}

std::string remedy(const FitOptions& options) {
  if (!options.tolerance) return "a fit to a " + option_name("tolerance") + " is kept in shape";
  const std::string change = options.knots == KnotRule::uniform
                                 ? option_name("knots", "average")
                                 : "a lower " + option_name("degree");
  return change + " or more points would help";
}

/// A sentence on the worst of the flaws, and on what would help.
std::string describe(const Inspection& found, const Point& origin, const FitOptions& options) {
  if (found.calm()) return {};
  const Flaw& worst = *std::ranges::max_element(found.flaws, {}, &Flaw::distance);
  std::string what = "swings " + figure(worst.distance) + " away from the line through its points";
  if (worst.type == Flaw::Type::reversal) what = "turns back on itself";
  if (has_two_sides(worst)) what = "crosses itself";
  return "The curve " + what + " near " + coordinates_of(worst.point + origin) + "; " +
         remedy(options) + ".";
}

/// The curves of all the pieces, with their flaws.
struct Attempt {
  std::vector<Spline> curves;
  Inspection found;
};

class Mender {
 public:
  Mender(const std::vector<Piece>& pieces, const Search& search, const FitOptions& options,
         double tolerance)
      : pieces_(pieces),
        search_(search),
        options_(options),
        tolerance_(tolerance),
        starts_(starts_of(pieces)),
        corridor_(corridor_of(pieces, starts_)) {}

  /// The curves may lie `deviation` from the points.
  Attempt inspect(std::vector<Spline> curves, double deviation) const {
    // An error that alternates peaks between the points, a little higher than at them.
    constexpr double kPeak = 1.5;
    const double rounding = 1e-9 * corridor_.polyline().box().diagonal();
    Inspection found =
        corridor_.inspect(join(curves), kPeak * deviation + 2 * search_.scatter.loudest + rounding);
    return {std::move(curves), std::move(found)};
  }

  /// The given curves if none that are within the tolerance are better.
  Attempt mend(const Attempt& given) const {
    Attempt mended = search_again(given);
    if (mended.found.flaws.empty()) return mended;
    // Sides that share points must part before they are held to them, or they cross at each.
    if (options_.tolerance && std::ranges::any_of(given.found.flaws, has_two_sides)) {
      if (Attempt parted = part_sides(given); parted.found.flaws.empty()) return parted;
    }
    // Contacts that will not part are meant, and not worth any poles.
    if (given.found.calm()) return given;
    mended = hold_to_polyline(std::move(mended), 0);
    return mended.found.calm() ? mended : given;
  }

  /// Where only a wild curve meets the tolerance, takes a calm one that misses it, and says so.
  Attempt loosen(const Attempt& given, std::vector<std::string>& warnings) const {
    // The steps are shares of the points' size, so that any tolerance below a calm one ends on it.
    constexpr double kTightest = 1e-6, kLoosest = 0.1, kLooser = 3;
    const double size = corridor_.polyline().box().diagonal();
    for (int step = 0; kTightest * std::pow(kLooser, step) < kLoosest; ++step) {
      const double looser = kTightest * std::pow(kLooser, step) * size;
      if (looser <= tolerance_) continue;
      std::vector<Spline> curves;
      for (const Piece& piece : pieces_)
        curves.push_back(fit_piece_within(piece, search_, options_, looser).spline);
      Attempt other = inspect(std::move(curves), looser);
      if (!other.found.calm()) continue;
      warnings.push_back(
          "Only a curve that swings or crosses itself meets the tolerance, so this one is held "
          "to " +
          figure(looser) + "; " + remedy(options_) + ".");
      return other;
    }
    return given;
  }

 private:
  /// What the search must heed at each point of the corridor.
  struct Repairs {
    std::vector<double> strictness;
    std::vector<std::optional<Point>> gaps = std::vector<std::optional<Point>>(strictness.size());
  };

  /// The segments beside the flaws.
  std::vector<bool> segments_at(const std::vector<Flaw>& flaws) const {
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
  void find_thin_parts(Repairs& repairs, const std::vector<bool>& marked) const {
    const double wide = tolerance_ / kOwnShare;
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
  Piece tightened(std::size_t k, const Repairs& repairs) const {
    // The sides of a tip open by no more than this slope.
    constexpr double kWedge = 0.05;
    Piece piece = pieces_[k];
    Polyline& line = piece.line;
    for (std::ptrdiff_t i = 0; i < line.size(); ++i) {
      const std::size_t at = starts_[k] + i;
      piece.strictness.push_back(repairs.strictness[at]);
      const std::optional<Point>& gap = repairs.gaps[at];
      const Point& tip = 2 * i < line.size() ? line.points.front() : line.points.back();
      const double to_tip = line.closed ? Box::kFar : distance(line[i], tip);
      if (!gap || to_tip == 0 || kOwnShare * norm(*gap) >= tolerance_) continue;
      const double inwards = kOwnShare * norm(*gap);
      const double shift = std::min((tolerance_ - inwards) / 2, kWedge * to_tip);
      line.points[i] += shift * unit_or_zero(*gap);
      piece.strictness.back() *= tolerance_ / (shift + inwards);
    }
    return piece;
  }

  /// Fits the pieces that hold the marked segments again.
  template <class FitPiece>
  Attempt refit(std::vector<Spline> curves, const std::vector<bool>& marked,
                const FitPiece& fit_piece) const {
    for (std::size_t k = 0; k < pieces_.size(); ++k) {
      bool flawed = false;
      for (std::size_t i = starts_[k]; i < starts_[k + 1]; ++i) flawed = flawed || marked[i];
      if (flawed) curves[k] = fit_piece(k).spline;
    }
    return inspect(std::move(curves), tolerance_);
  }

  /// Halves the tolerance at the flaws that are left, a few times over.
  Attempt search_again(Attempt last) const {
    constexpr int kRounds = 4;
    const std::size_t points = starts_.back() + 1;
    Repairs repairs{std::vector<double>(points, 1.0)};
    for (int round = 0; round < kRounds && !last.found.flaws.empty() && tolerance_ > 0; ++round) {
      const std::vector<bool> marked = segments_at(last.found.flaws);
      for (std::size_t i = 0; i < points; ++i) {
        if ((i < marked.size() && marked[i]) || (i > 0 && marked[i - 1]))
          repairs.strictness[i] *= 2;
      }
      if (std::ranges::any_of(last.found.flaws, has_two_sides)) find_thin_parts(repairs, marked);
      last = refit(last.curves, marked, [&](std::size_t k) {
        return fit_piece_within(tightened(k, repairs), search_, options_, tolerance_);
      });
    }
    return last;
  }

  /// Fits within `closeness`, or interpolates for 0, ever closer to the chords at the flaws.
  Attempt hold_to_polyline(Attempt last, double closeness) const {
    // Uniform knots cannot follow points that crowd towards a chord's ends.
    constexpr int kRounds = 16;
    const int rounds = search_.freedom.knots ? kRounds : 1;
    std::vector<int> halvings(starts_.back());
    for (int round = 0; round < rounds && !last.found.calm(); ++round) {
      const std::vector<bool> marked = segments_at(last.found.flaws);
      for (std::size_t i = 0; round > 0 && i < marked.size(); ++i) halvings[i] += marked[i] ? 1 : 0;
      last = refit(last.curves, marked, [&](std::size_t k) {
        // First the curve that the tightest tolerance gives, so that no looser one does worse.
        if (round == 0) return fit_piece_within(pieces_[k], search_, options_, closeness);
        return fit_piece_within(held_to_chords(pieces_[k], std::span(halvings).subspan(starts_[k])),
                                search_, {.parameters = ParameterRule::chord}, closeness);
      });
    }
    return last;
  }

  /// Where two sides touch, moves each out by up to half the tolerance, and holds the curves to
  /// that polyline. They then keep within half of their own move, and so apart.
  Attempt part_sides(const Attempt& given) const {
    Repairs repairs{std::vector<double>(starts_.back() + 1, 1.0)};
    find_thin_parts(repairs, segments_at(given.found.flaws));
    std::vector<Piece> pieces;
    for (std::size_t k = 0; k < pieces_.size(); ++k)
      pieces.emplace_back(tightened(k, repairs)).strictness.clear();
    const Mender parted(pieces, search_, options_, tolerance_);
    return inspect(
        parted.hold_to_polyline(parted.inspect(given.curves, tolerance_), tolerance_ / 4).curves,
        tolerance_);
  }

  const std::vector<Piece>& pieces_;
  const Search& search_;
  const FitOptions& options_;
  double tolerance_;
  /// The index in the corridor of each piece's first point.
  std::vector<std::size_t> starts_;
  Corridor corridor_;
};

}  // namespace

void keep_in_shape(const std::vector<Piece>& pieces, const Search& search,
                   const FitOptions& options, double tolerance, const Point& origin,
                   std::vector<Spline>& curves, Fit& fit) {
  const Mender mender(pieces, search, options, tolerance);
  Attempt best = mender.inspect(std::move(curves),
                                std::max(tolerance, fit.deviation.value_or(Deviation{}).max));
  if (is_mendable(options)) best = mender.mend(best);
  if (!best.found.calm() && options.tolerance && search.degree <= kCalmDegree)
    best = mender.loosen(best, fit.warnings);
  if (best.found.calm() && !best.found.flaws.empty())
    fit.notes.emplace_back(
        "The line through the points touches itself, and the curve crosses there.");
  fit.between = {best.found.farthest, describe(best.found, origin, options)};
  curves = std::move(best.curves);
}

}  // namespace splinecast::curve
