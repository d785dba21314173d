#include <splinecast/fit/band.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/parallel.hpp>
#include <splinecast/spline/band.hpp>
#include <splinecast/spline/evaluate.hpp>

#include "filter/channels.hpp"
#include "fit/band/footprint.hpp"
#include "spline/blend.hpp"
#include "spline/net.hpp"

namespace splinecast {
namespace {

/// The radii keep this much clear of the samples, for programs that evaluate with less care.
constexpr double kBandHeadroom = 1.001;
/// Fewer samples a span than this tell nothing of the noise there.
constexpr double kSamplesPerBandSpan = 12;
/// The band's mean width times its poles to this power is made least: four times the poles must
/// buy 15% of the width, which is more than chance gives under even noise.
constexpr double kBandPolePrice = 0.12;

/// What a sample asks of one radius at its parameter.
struct RadiusNeed {
  Parameter at{};
  double radius = -1;
};

/// A radius a stored pole that meets every need. The least such radii, by linear programming, dip
/// to nothing between the samples; so each pole starts at the largest need near it, and rises.
std::vector<double> cover_needs(const Spline& spline, std::span<const RadiusNeed> needs,
                                const Progress& progress) {
  constexpr int kRounds = 8;
  // A need is near the poles that have this much of the largest share in it.
  constexpr double kNear = 0.6;
  const std::vector<std::size_t> owners = pole_owners(spline);
  Array net(spline.shape(), 1);
  std::vector<double>& radii = net.values;
  std::ranges::fill(radii, NAN);
  std::vector<PoleShare> shares;
  const auto visit = [&](const RadiusNeed& need) {
    const std::size_t done = &need - needs.data();
    if (done % 65536 == 0) advance(progress, "band", static_cast<double>(done) / needs.size());
    pole_shares(spline, need.at, shares);
  };
  const auto largest_share = [&] { return std::ranges::max(shares, {}, &PoleShare::share).share; };
  for (const RadiusNeed& need : needs) {
    visit(need);
    const double near = kNear * largest_share();
    for (const auto& [pole, share] : shares) {
      if (share >= near && !(radii[owners[pole]] > need.radius)) radii[owners[pole]] = need.radius;
    }
  }
  bridge_holes(net);

  std::vector<RadiusNeed> open;
  for (int round = 0; round <= kRounds; ++round, needs = open) {
    std::vector<double> rise(radii.size(), 0);
    std::vector<RadiusNeed> unmet;
    for (const RadiusNeed& need : needs) {
      visit(need);
      double lack = need.radius;
      for (const auto& [pole, share] : shares) lack -= share * radii[owners[pole]];
      if (lack <= 0) continue;
      unmet.push_back(need);
      // The last round lifts all acting poles alike, which is sure to be enough.
      const double largest = largest_share();
      for (const auto& [pole, share] : shares) {
        const double part = round == kRounds ? 1 : share / largest;
        rise[owners[pole]] = std::max(rise[owners[pole]], part * lack);
      }
    }
    open = std::move(unmet);
    for (std::size_t i = 0; i < radii.size(); ++i) radii[i] += rise[i];
  }
  for (std::size_t i = 0; i < radii.size(); ++i) radii[i] = radii[owners[i]];
  return radii;
}

/// About `total` cells over the domain, as square in space as they can be.
std::vector<double> cells_per_axis(const Spline& spline, double total) {
  std::vector<double> counts;
  double volume = 1;
  const double least = 1e-3 * bounds(spline).diagonal() + 1e-300;
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    counts.push_back(std::max(mean_polygon_length(spline, a) / least, 1.0));
    volume *= counts.back();
  }
  const double scale = std::pow(total / volume, 1.0 / counts.size());
  for (double& count : counts) count = std::clamp(scale * count, 1.0, total);
  return counts;
}

Spline refined_for_band(Spline spline, const std::vector<double>& spans) {
  for (std::size_t a = 0; a < spline.dimension(); ++a) {
    const std::vector<double> ends = breaks(spline.axes[a]);
    std::vector<std::size_t> parts;
    for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
      parts.push_back(std::lround(spans[a] * (ends[i + 1] - ends[i]) / (ends.back() - ends[0])));
    }
    spline = divide_spans(spline, a, parts);
  }
  return spline;
}

/// The centre on the knots that serve the band best, judged by each small cell's largest need.
Spline choose_band_knots(const Spline& centre, std::span<const RadiusNeed> needs,
                         const Progress& progress) {
  const double most =
      std::min(needs.size() / kSamplesPerBandSpan, centre.dimension() == 1 ? 512.0 : 4096.0);
  const std::vector<double> cells = cells_per_axis(centre, 8 * std::max(most, 1.0));
  std::vector<RadiusNeed> largest;
  for (const RadiusNeed& need : needs) {
    std::size_t cell = 0;
    for (std::size_t a = 0; a < cells.size(); ++a) {
      const Axis& axis = centre.axes[a];
      const double share = (need.at[a] - axis.start()) / (axis.end() - axis.start());
      cell = cell * (static_cast<std::size_t>(cells[a]) + 1) +
             static_cast<std::size_t>(std::clamp(share, 0.0, 1.0) * cells[a]);
    }
    if (cell >= largest.size()) largest.resize(cell + 1);
    if (need.radius > largest[cell].radius) largest[cell] = need;
  }
  std::erase_if(largest, [](const RadiusNeed& need) { return need.radius < 0; });

  const double noise_floor = 1000 * rounding_length(centre);
  const auto cost = [&](Spline spline) {
    spline.band = {BandKind::ball, cover_needs(spline, largest, progress)};
    double width = 0;
    for (const RadiusNeed& need : largest) width += evaluate_band(spline, need.at).radii.x;
    return (width / largest.size() + noise_floor) * std::pow(spline.poles.size(), kBandPolePrice);
  };
  Spline best = centre;
  double least = cost(centre);
  for (int halvings = 0; std::ldexp(most, -halvings) >= 4; ++halvings) {
    Spline finer = refined_for_band(centre, cells_per_axis(centre, std::ldexp(most, -halvings)));
    if (finer.poles.size() == centre.poles.size()) break;
    const double own = cost(finer);
    if (own >= least) continue;
    least = own;
    best = std::move(finer);
  }
  return best;
}

}  // namespace

Spline fit_band(const Spline& centre, const Samples& samples, BandKind kind,
                const Progress& progress) {
  validate(centre);
  validate(samples);
  std::vector<Point> misses = valid_points(samples);
  if (misses.empty()) throw DataError("a band needs at least one valid point");
  const Spline bare{centre.axes, centre.poles, centre.weights};

  const auto find_feet =
      kind == BandKind::box && is_height_field(bare) ? vertical_feet : closest_parameters;
  std::vector<RadiusNeed> needs;
  needs.reserve(misses.size());
  for (const Parameter& at : find_feet(bare, misses, progress)) needs.push_back({at});
  parallel_for(misses.size(), 256, progress, "band", [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      misses[i] -= evaluate(bare, needs[i].at);
      needs[i].radius = norm(misses[i]);
    }
  });

  Spline result = choose_band_knots(bare, needs, progress);
  const double rounding = rounding_length(bare);
  Band band{kind, {}};
  const std::size_t channels = band.radii_per_pole();
  band.radii.resize(channels * result.poles.size());
  for (std::size_t c = 0; c < channels; ++c) {
    if (kind == BandKind::box) {
      for (std::size_t i = 0; i < needs.size(); ++i) needs[i].radius = std::abs(misses[i][c]);
    }
    const double largest = std::ranges::max(needs, {}, &RadiusNeed::radius).radius;
    const std::vector<double> radii = largest <= 10 * rounding
                                          ? std::vector(result.poles.size(), largest)
                                          : cover_needs(result, needs, progress);
    for (std::size_t i = 0; i < radii.size(); ++i) {
      band.radii[i * channels + c] = kBandHeadroom * radii[i] + rounding;
    }
  }
  result.band = std::move(band);
  return result;
}

}  // namespace splinecast
