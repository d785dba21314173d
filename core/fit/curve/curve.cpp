#include <splinecast/fit/curve.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

#include <splinecast/filter/denoise.hpp>
#include <splinecast/fit/deviation.hpp>
#include <splinecast/fit/least_squares.hpp>
#include <splinecast/fit/tolerance.hpp>
#include <splinecast/spline/transform.hpp>

#include "fit/curve/mend.hpp"
#include "fit/full_cells.hpp"
#include "spline/corridor.hpp"
#include "spline/wording.hpp"

namespace splinecast {
namespace curve {
namespace {

/// Shares of the points' size: how closely interpolation, and the fit of clean points without a
/// goal, must meet them.
constexpr double kExact = 5e-10, kClean = 1e-6;

/// How closely clean points deserve to be met: to their last decimal, if that is a fine one.
double fidelity_of(const std::vector<Point>& points, double size) {
  const auto rounded_to = [&](double unit) {
    const auto whole = [unit](double value) {
      return std::abs(std::remainder(value / unit, 1.0)) < 1e-3;
    };
    return std::ranges::all_of(points,
                               [&](Point p) { return whole(p.x) && whole(p.y) && whole(p.z); });
  };
  for (int power = 2; power >= 0; --power) {
    const double unit = std::pow(10.0, std::floor(std::log10(2e-6 * size)) + power);
    // Points that are round in a coarser unit too were designed, not rounded.
    if (rounded_to(unit)) return kClean * size + (rounded_to(10 * unit) ? 0 : 0.6 * unit);
  }
  return kClean * size;
}

/// Whether the user named an interpolation rule that is about one whole smooth curve.
bool names_a_rule(const FitOptions& options) {
  return options.interpolate && (names_ends(options) || names_peaks(options));
}

Closure closure_of(const FitOptions& options) {
  if (options.closed != Closure::automatic) return options.closed;
  if (options.ends.rule == Ends::periodic) return Closure::u;
  const bool has_ends = options.ends.rule != Ends::automatic || !options.ends.tangents.empty() ||
                        !options.ends.curvatures.empty();
  return has_ends ? Closure::none : Closure::automatic;
}

int carried_degree(const Polyline& line, const FitOptions& options, Fit& fit) {
  const std::size_t points = line.points.size();
  const std::size_t poles = options.poles.empty() ? points : std::min(points, options.poles[0]);
  if (line.closed && poles < 3)
    throw OptionError("poles is 2, but a closed curve needs at least 3");
  const int asked = options.degree_of(0);
  if (std::cmp_less(asked, poles)) return asked;
  const int degree = static_cast<int>(poles) - 1;
  fit.warnings.push_back(lowered_degree_note(0, 1, degree, poles == points ? "points" : "poles"));
  return degree;
}

std::vector<Piece> make_pieces(const Polyline& line, const Search& search,
                               const FitOptions& options, Fit& fit) {
  std::vector<std::ptrdiff_t> corners;
  if (!names_a_rule(options)) corners = find_corners(line, search.scatter);
  const std::size_t runs = corners.size() + (line.closed ? 0 : 1);
  if (!corners.empty() && !options.poles.empty() && options.poles[0] <= runs * search.degree) {
    fit.warnings.push_back("The corners are rounded: keeping them takes at least " +
                           std::to_string(runs * search.degree + 1) + " poles.");
    corners.clear();
  }
  if (!search.freedom.knots && runs > 1) {
    fit.warnings.emplace_back("The corners are rounded: uniform knots cannot keep them.");
    corners.clear();
  }
  if (!corners.empty())
    fit.notes.push_back("Kept " + count_of(corners.size(), "corner", "corners") + " sharp.");
  std::vector<Piece> pieces = cut_at_corners(line, corners);
  for (Piece& piece : pieces) {
    if (options.tolerance) piece.pin_start = piece.pin_end = !piece.line.closed;
    piece.sites = polyline_sites(piece.line, options.parameters, search.scatter);
  }
  return pieces;
}

/// Filters a piece's points. Corners stay, as the neighbouring piece shares them.
void denoise_piece(Piece& piece, bool has_corners, const FitOptions& options,
                   const Progress& progress, Fit& fit) {
  std::vector<Point>& points = piece.line.points;
  const Denoised clean = denoise(make_samples(Kind::curve, points).values, options.denoise,
                                 {{piece.sites.periodic}, {piece.sites.at}}, progress);
  const std::size_t kept = has_corners ? 1 : 0;
  for (std::size_t i = kept; i + kept < points.size(); ++i) {
    for (std::size_t c = 0; c < 3; ++c) points[i][c] = clean.values.cell(i)[c];
  }
  if (!has_corners) fit.notes.push_back(clean.note);
}

std::vector<Spline> fit_to_poles(const std::vector<Piece>& pieces, const Search& search,
                                 std::size_t poles) {
  const std::size_t ends = pieces[0].sites.periodic ? 0 : pieces.size() * (search.degree - 1) + 1;
  std::vector<Spline> curves = fit_on_spans(pieces, search, poles - ends);
  for (std::size_t k = 0; search.rational && k < pieces.size(); ++k) {
    curves[k] = closer_conic(pieces[k], search, std::move(curves[k]));
  }
  return curves;
}

/// What to aim at about the origin, as moving the curve back to the points' place rounds it.
double inner_tolerance(double tolerance, const Box& box) {
  const double rounding = 1e-15 * std::max(norm(box.min), norm(box.max));
  return std::max(tolerance * (1 - 1e-6) - rounding, 0.0);
}

Fit fit_piece(const Piece& piece, const Search& search, const FitOptions& options, const Box& box,
              double fidelity) {
  if (!options.has_goal()) return fit_piece_shape(piece, search, options, fidelity);
  if (options.tolerance)
    return fit_piece_within(piece, search, options, inner_tolerance(*options.tolerance, box));
  if (options.rational && !names_a_rule(options) &&
      search.scatter.sigma < kExact * box.diagonal()) {
    Fit weighted = fit_piece_within(piece, search, options, kExact * box.diagonal());
    if (weighted.spline.rational()) return weighted;
  }
  return interpolate_piece(piece, search, options);
}

/// Evenly sampled points on uniform knots keep their parameters, which makes the fit a filter.
std::optional<Spline> by_filter(const Piece& piece, const Search& search, FitOptions options,
                                std::size_t through) {
  const bool has_corner =
      !piece.sites.periodic && piece.line.points.front() == piece.line.points.back();
  if (search.freedom.knots || search.rational || has_corner || !is_even(piece.sites)) return {};
  const Samples samples = make_samples(Kind::curve, piece.line.points);
  options.degree = {search.degree};
  if (options.tolerance)
    return fit_tolerance(samples, {piece.sites}, options, {}, search.progress).spline;
  if (options.poles.empty() || options.poles[0] >= through) return {};
  return fit_poles(samples, {piece.sites}, options, search.progress).spline;
}

void add_new_sentences(std::vector<std::string>& to, const std::vector<std::string>& sentences) {
  for (const std::string& sentence : sentences) {
    if (std::ranges::find(to, sentence) == to.end()) to.push_back(sentence);
  }
}

/// The pieces' curves for the goal. What there is to say of them is added to `remarks`.
std::vector<Spline> fit_pieces(const std::vector<Piece>& pieces, const Search& search,
                               const FitOptions& options, const Box& box, double fidelity,
                               Fit& remarks) {
  std::size_t through = pieces[0].sites.periodic ? 0 : 1;
  for (const Piece& piece : pieces)
    through += std::max<std::size_t>(piece.line.steps(), search.degree);
  if (std::optional<Spline> filtered = by_filter(pieces[0], search, options, through))
    return {std::move(*filtered)};
  if (!options.poles.empty() && options.poles[0] < through)
    return fit_to_poles(pieces, search, options.poles[0]);
  if (!options.poles.empty() && options.poles[0] > through) {
    remarks.warnings.push_back("Interpolated: " + std::to_string(search.points) +
                               " points cannot determine " + std::to_string(options.poles[0]) +
                               " poles.");
  }
  std::vector<Spline> curves;
  for (const Piece& piece : pieces) {
    Fit part = fit_piece(piece, search, options, box, fidelity);
    curves.push_back(std::move(part.spline));
    add_new_sentences(remarks.warnings, part.warnings);
    if (pieces.size() > 1) continue;
    remarks.notes = std::move(part.notes);
    remarks.noise_sigma = part.noise_sigma;
  }
  return curves;
}

}  // namespace
}  // namespace curve

Fit fit_curve(const Samples& samples, const FitOptions& options, const Progress& progress) {
  validate(options);
  Fit fit;
  // About the origin, derivatives keep their digits, and a level curve has z = 0 exactly.
  const Box box = bounds(samples);
  std::vector<Point> points = valid_points(samples);
  const double fidelity = curve::fidelity_of(points, box.diagonal());
  for (Point& point : points) point -= box.center();
  const curve::Polyline line = curve::make_polyline(
      points, {.tolerance = options.tolerance, .closed = curve::closure_of(options)}, fit.notes);

  curve::Search search{curve::carried_degree(line, options, fit), options.rational,
                       curve::estimate_scatter(line), line.points.size(), progress};
  if (!options.tolerance) search.freedom.parameters = curve::Regularisation::firm;
  search.freedom.knots = options.knots != KnotRule::uniform;
  if (options.denoise.noise) search.scatter.sigma = search.scatter.loudest = *options.denoise.noise;
  fit.noise_sigma = search.scatter.sigma;
  std::vector<curve::Piece> pieces = curve::make_pieces(line, search, options, fit);
  std::optional<Samples> denoised;
  if (options.denoises_first()) {
    for (curve::Piece& piece : pieces)
      curve::denoise_piece(piece, pieces.size() > 1 || line.closed != piece.sites.periodic, options,
                           progress, fit);
    search.scatter = {.reach = search.scatter.reach};
    points.clear();
    for (const curve::Piece& piece : pieces) {
      for (const Point& point : piece.line.points) points.push_back(point + box.center());
    }
    denoised = make_samples(Kind::curve, points);
  }

  Fit remarks;
  std::vector<Spline> curves = curve::fit_pieces(pieces, search, options, box, fidelity, remarks);
  if (remarks.noise_sigma) fit.noise_sigma = remarks.noise_sigma;
  const auto finish = [&] {
    fit.spline = transform(curve::join(curves), translation(box.center()));
    fit.deviation = measure(fit.spline, denoised ? *denoised : samples, progress);
    return fit.deviation->max;
  };
  const double deviation = finish();
  const double tolerance = options.tolerance ? curve::inner_tolerance(*options.tolerance, box)
                                             : std::max(deviation, fidelity);
  const std::vector<Spline> unmended = curves;
  curve::keep_in_shape(pieces, search, options, tolerance, box.center(), curves, fit);
  Between& between = fit.between.value();
  if (!between.fault.empty() && curve::is_mendable(options) && search.degree > curve::kCalmDegree) {
    FitOptions calm = options;
    calm.degree = {curve::kCalmDegree};
    fit = fit_curve(samples, calm, progress);
    fit.warnings.push_back("The degree was lowered to " + std::to_string(curve::kCalmDegree) +
                           ": a curve of degree " + std::to_string(options.degree_of(0)) +
                           " swings between these points.");
    return fit;
  }
  if (curves != unmended) {
    finish();
    remarks = {};
  }
  curve::add_new_sentences(fit.notes, remarks.notes);
  curve::add_new_sentences(fit.warnings, remarks.warnings);
  if (denoised) {
    points = line.points;
    if (line.closed) points.push_back(line[0]);
    between.max = Corridor(points, {}).inspect(curve::join(curves), box.diagonal()).farthest;
  }
  if (options.rational && !fit.spline.rational()) {
    fit.notes.emplace_back("Weights gained nothing, so the curve is polynomial.");
  }
  return fit;
}

}  // namespace splinecast
