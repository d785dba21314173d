#include "fit/curve/goals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/fit/deviation.hpp>
#include <splinecast/fit/interpolate.hpp>
#include <splinecast/fit/peak.hpp>
#include <splinecast/fit/shape.hpp>
#include <splinecast/spline/measures.hpp>
#include <splinecast/spline/project.hpp>
#include <splinecast/spline/refine.hpp>

#include "fit/curve/conic.hpp"
#include "fit/full_cells.hpp"
#include "spline/net.hpp"

namespace splinecast::curve {
namespace {

Samples samples_of(const Piece& piece) { return make_samples(Kind::curve, piece.line.points); }

/// The options for interpolation where that is only the last resort.
FitOptions plainly(const FitOptions& options) {
  return {.parameters = options.parameters,
          .knots = options.knots == KnotRule::uniform ? KnotRule::uniform : KnotRule::average};
}

/// The curve through all the points, where the user did not ask for one.
Fit last_resort(Piece piece, const Search& search, const FitOptions& options) {
  if (options.parameters == ParameterRule::automatic && search.freedom.knots)
    piece.sites = fair_sites(piece.line, piece.sites);
  return interpolate_piece(piece, search, plainly(options));
}

std::size_t distinct_poles(const Spline& curve) { return curve.axes[0].free_size(); }

double rms_distance(const Spline& curve, const Piece& piece, const Search& search) {
  return measure(curve, samples_of(piece), search.progress).rms;
}

/// Puts a curve from the filters in the form that joins with its neighbours.
void make_joinable(Spline& curve, const Piece& piece, int degree) {
  if (!piece.pin_start && !piece.pin_end) return;
  if (!curve.axes[0].periodic) {
    curve = clamp(curve);
    if (piece.pin_start) curve.poles.front() = piece.line.points.front();
    if (piece.pin_end) curve.poles.back() = piece.line.points.back();
  }
  if (curve.axes[0].degree < degree) curve = elevate(curve, degree);
}

/// The piece's conic, if it has one that is within the tolerance.
std::optional<Spline> conic_within(const Piece& piece, const Search& search, double tolerance) {
  std::optional<Spline> conic =
      search.rational && search.freedom.knots ? fit_conic(piece, search.degree) : std::nullopt;
  if (!conic) return std::nullopt;
  const Projector projector(*conic);
  // Any five points lie on some conic, so a handful must also agree with it between them.
  const bool midpoints = piece.sites.at.size() < 7;
  for (const Target& target : make_targets(piece, piece.sites, search.scatter, midpoints)) {
    if (!(projector.closest(target.point).distance <=
          (tolerance + 2 * target.slack) / target.strictness))
      return std::nullopt;
  }
  return conic;
}

/// A curve within the tolerance on fewer than `limit` poles. Weights must save a pole to be kept.
std::optional<Spline> fewest_within(const Piece& piece, Search search, double tolerance,
                                    std::size_t limit) {
  std::optional<Spline> conic = conic_within(piece, search, tolerance);
  if (conic) {
    limit = distinct_poles(*conic) + 1;
    search.rational = false;
  }
  // A curve that must follow the scatter of coarse points is not let off between them.
  if (search.scatter.reach == 1) search.scatter.sigma = std::min(search.scatter.sigma, tolerance);
  // With a tolerance near the roughness of a profile, the knots go to its peaks, not to its shape.
  if (is_profile(piece.line) && tolerance < 100 * search.scatter.roughness &&
      piece.sites.at.size() > 500)
    search.freedom.parameters = Regularisation::stiff;
  std::optional<Spline> found = fit_within(piece, search, tolerance, limit);
  if (!found && !conic && search.freedom.parameters != Regularisation::stiff &&
      (tolerance > 3 * search.scatter.roughness || search.points < 2000)) {
    search.freedom.parameters = Regularisation::stiff;
    found = fit_within(piece, search, tolerance, limit);
  }
  return found ? found : conic;
}

}  // namespace

Fit interpolate_piece(const Piece& piece, const Search& search, const FitOptions& options) {
  const Polyline& line = piece.line;
  const Samples samples = samples_of(piece);
  const auto degree = static_cast<int>(std::min<std::ptrdiff_t>(search.degree, line.size() - 1));
  const FitOptions own{
      .interpolate = true, .degree = {degree}, .knots = options.knots, .ends = options.ends};
  const bool even = degree % 2 == 0;
  if (even && names_peaks(options)) {
    // The paper's parameters are centripetal.
    const bool chosen = options.parameters != ParameterRule::automatic;
    const Sites sites = chosen ? piece.sites : polyline_sites(line, ParameterRule::centripetal, {});
    return fit_peak(samples, {sites}, own, search.progress);
  }
  Fit best = fit_interpolate(samples, {piece.sites}, own, search.progress);
  if (even && search.freedom.knots && options.parameters == ParameterRule::automatic &&
      line.size() <= 1000) {
    // Even degrees bend hard where parameters are ill chosen. Only a clear gain counts.
    double least = 0.99 * strain_energy(best.spline);
    for (const ParameterRule rule : {ParameterRule::centripetal, ParameterRule::chord}) {
      Fit other = fit_interpolate(samples, {polyline_sites(line, rule, {})}, own, search.progress);
      const double energy = strain_energy(other.spline);
      if (energy < least) {
        least = energy;
        best = std::move(other);
      }
    }
  }
  make_joinable(best.spline, piece, search.degree);
  return best;
}

Fit fit_piece_within(const Piece& piece, const Search& search, const FitOptions& options,
                     double tolerance) {
  // Far below the scatter, nearly every point needs its pole.
  if (tolerance > search.scatter.sigma / 10) {
    if (auto curve = fewest_within(piece, search, tolerance, piece.sites.at.size()))
      return {std::move(*curve)};
  }
  return last_resort(piece, search, options);
}

Fit fit_piece_shape(const Piece& piece, const Search& search, const FitOptions& options,
                    double fidelity) {
  const std::size_t count = piece.sites.at.size();
  const Denoise method = options.denoise.method;
  const double sigma = method == Denoise::off ? 0 : search.scatter.sigma;
  const bool rough =
      method != Denoise::off && (sigma > 0 || search.scatter.roughness > fidelity / 30);
  const bool filtered = method == Denoise::wiener || method == Denoise::cutoff;
  if (count >= 2 * search.fewest_poles(piece) &&
      (filtered || (rough && count >= 100 && !search.rational && is_profile(piece.line)))) {
    FitOptions own = options;
    own.degree = {search.degree};
    Fit fit = fit_shape(samples_of(piece), {piece.sites}, own, {}, search.progress);
    make_joinable(fit.spline, piece, search.degree);
    return fit;
  }
  // Among few points, scatter within the fidelity is best met as a bound; many average it away.
  const bool noisy =
      sigma > fidelity / (count < 400 ? 1 : 4) && count >= 2 * search.fewest_poles(piece);
  const bool too_rough = search.scatter.roughness > 10 * fidelity;
  std::optional<Spline> curve =
      noisy ? fit_above_scatter(piece, search)
            : fewest_within(piece, search, fidelity, too_rough ? 0 : count / 2 + 1);
  if (curve && !noisy && !curve->rational() && count <= 1000) {
    // Fewer poles are not worth a wiggle that the points do not have.
    Fit through = interpolate_piece(piece, search, plainly(options));
    const double straight = 1e-9 / bounds(*curve).diagonal();
    if (strain_energy(*curve) > 1.01 * strain_energy(through.spline) + straight) return through;
  }
  if (noisy && curve) {
    // Each pole that the conic does without took some noise away with it.
    const double allowed =
        1 + 4 * static_cast<double>(distinct_poles(*curve)) / static_cast<double>(count);
    std::optional<Spline> conic = conic_within(piece, search, 6 * sigma);
    if (conic && distinct_poles(*conic) <= distinct_poles(*curve) &&
        rms_distance(*conic, piece, search) <= allowed * rms_distance(*curve, piece, search)) {
      curve = std::move(conic);
    }
  }
  return curve ? Fit{std::move(*curve)} : interpolate_piece(piece, search, plainly(options));
}

Spline closer_conic(const Piece& piece, const Search& search, Spline rival) {
  std::optional<Spline> conic = fit_conic(piece, search.degree, distinct_poles(rival));
  if (!conic || !search.freedom.knots || distinct_poles(*conic) > distinct_poles(rival) ||
      !(rms_distance(*conic, piece, search) < rms_distance(rival, piece, search))) {
    return rival;
  }
  return std::move(*conic);
}

}  // namespace splinecast::curve
