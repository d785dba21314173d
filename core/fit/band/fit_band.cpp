#include <splinecast/fit/band.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <splinecast/spline/evaluate.hpp>

#include "fit/band/net.hpp"
#include "spline/blend.hpp"

namespace splinecast {
namespace {

/// The radii keep this much clear of the samples, for programs that evaluate with less care.
constexpr double kBandHeadroom = 1.001;
/// Fewer samples a span than this tell nothing of the noise there.
constexpr double kSamplesPerBandSpan = 12;
/// The band's mean width times its poles to this power is made least: four times the poles must
/// buy 15% of the width, which is more than chance gives under even noise.
constexpr double kBandPolePrice = 0.12;

/// What each sample asks of one radius at its parameter.
struct RadiusNeeds {
  std::span<const Parameter> at;
  std::span<const double> radius;
};

double largest_share(const std::vector<PoleShare>& shares) {
  double largest = 0;
  for (const PoleShare& s : shares) largest = std::max(largest, s.share);
  return largest;
}

/// Gives poles with a negative radius, which lie in holes, the mean of their known neighbours.
void spread_radii(const Spline& spline, const std::vector<std::size_t>& owners,
                  std::vector<double>& radii) {
  const auto for_neighbours = [&](std::size_t pole, const auto& visit) {
    for (std::size_t a = 0; a < spline.dimension(); ++a) {
      const std::size_t stride = spline.stride(a), size = spline.axes[a].size();
      if (pole / stride % size > 0) visit(owners[pole - stride]);
      if (pole / stride % size + 1 < size) visit(owners[pole + stride]);
    }
  };
  std::vector<std::size_t> queue;
  for (std::size_t i = 0; i < radii.size(); ++i) {
    if (radii[i] >= 0) queue.push_back(i);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for_neighbours(queue[next], [&](std::size_t pole) {
      if (radii[pole] >= 0) return;
      double sum = 0, count = 0;
      for_neighbours(pole, [&](std::size_t other) {
        sum += std::max(radii[other], 0.0);
        count += radii[other] >= 0 ? 1 : 0;
      });
      radii[pole] = count > 0 ? sum / count : radii[queue[next]];
      queue.push_back(pole);
    });
  }
}

/// A radius a stored pole that meets every need. The least such radii, by linear programming, dip
/// to nothing between the samples; so each pole starts at the largest need near it, and rises.
std::vector<double> cover_needs(const Spline& spline, const RadiusNeeds& needs,
                                const Progress& progress) {
  constexpr int kRounds = 8;
  const std::vector<std::size_t> owners = pole_owners(spline);
  std::vector<double> radii(owners.size(), -1);
  std::vector<PoleShare> shares;
  const auto visit = [&](std::size_t i) {
    if (i % 65536 == 0) advance(progress, "band", static_cast<double>(i) / needs.at.size());
    pole_shares(spline, needs.at[i], shares);
  };
  for (std::size_t i = 0; i < needs.at.size(); ++i) {
    visit(i);
    const double near = 0.6 * largest_share(shares);
    for (const auto& [pole, share] : shares) {
      if (share >= near) radii[owners[pole]] = std::max(radii[owners[pole]], needs.radius[i]);
    }
  }
  spread_radii(spline, owners, radii);

  std::vector<std::size_t> open(needs.at.size());
  std::iota(open.begin(), open.end(), 0);
  for (int round = 0; round <= kRounds; ++round) {
    std::vector<double> rise(radii.size(), 0);
    std::erase_if(open, [&](std::size_t i) {
      visit(i);
      double lack = needs.radius[i];
      for (const auto& [pole, share] : shares) lack -= share * radii[owners[pole]];
      if (lack <= 0) return true;
      // The last round lifts all acting poles alike, which is sure to be enough.
      const double largest = largest_share(shares);
      for (const auto& [pole, share] : shares) {
        const double part = round == kRounds ? 1 : share / largest;
        rise[owners[pole]] = std::max(rise[owners[pole]], part * lack);
      }
      return false;
    });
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
Spline choose_band_knots(const Spline& centre, const RadiusNeeds& needs, const Progress& progress) {
  const double most =
      std::min(needs.at.size() / kSamplesPerBandSpan, centre.dimension() == 1 ? 512.0 : 4096.0);
  const std::vector<double> cells = cells_per_axis(centre, 8 * std::max(most, 1.0));
  std::vector<Parameter> at;
  std::vector<double> radius;
  for (std::size_t i = 0; i < needs.at.size(); ++i) {
    std::size_t cell = 0;
    for (std::size_t a = 0; a < cells.size(); ++a) {
      const Axis& axis = centre.axes[a];
      const double share = (needs.at[i][a] - axis.start()) / (axis.end() - axis.start());
      cell = cell * (static_cast<std::size_t>(cells[a]) + 1) +
             static_cast<std::size_t>(std::clamp(share, 0.0, 1.0) * cells[a]);
    }
    if (cell >= at.size()) {
      at.resize(cell + 1);
      radius.resize(cell + 1, -1);
    }
    if (needs.radius[i] <= radius[cell]) continue;
    at[cell] = needs.at[i];
    radius[cell] = needs.radius[i];
  }
  std::size_t filled = 0;
  for (std::size_t cell = 0; cell < at.size(); ++cell) {
    if (radius[cell] < 0) continue;
    at[filled] = at[cell];
    radius[filled++] = radius[cell];
  }
  at.resize(filled);

  const double noise_floor = 1000 * rounding_length(centre);
  const auto cost = [&](const Spline& spline) {
    const std::vector<double> radii = cover_needs(spline, {at, radius}, progress);
    std::vector<PoleShare> shares;
    double width = 0;
    for (const Parameter& place : at) {
      pole_shares(spline, place, shares);
      for (const auto& [pole, share] : shares) width += share * radii[pole];
    }
    return (width / filled + noise_floor) * std::pow(spline.poles.size(), kBandPolePrice);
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

  std::vector<Parameter> at;
  if (const auto plan = kind == BandKind::box ? plan_map(bare) : std::nullopt) {
    for (const Point& point : misses) at.push_back((*plan)(point));
  } else {
    at = closest_parameters(bare, misses, progress);
  }
  std::vector<double> needs(misses.size());
  for_each_in_batches(misses.size(), progress, "band", [&](std::size_t i) {
    misses[i] -= evaluate(bare, at[i]);
    needs[i] = norm(misses[i]);
  });

  Spline result = choose_band_knots(bare, {at, needs}, progress);
  const double rounding = rounding_length(bare);
  Band band{kind, {}};
  const std::size_t channels = band.radii_per_pole();
  band.radii.resize(channels * result.poles.size());
  for (std::size_t c = 0; c < channels; ++c) {
    if (kind == BandKind::box) {
      for (std::size_t i = 0; i < needs.size(); ++i) needs[i] = std::abs(misses[i][c]);
    }
    const double largest = *std::max_element(needs.begin(), needs.end());
    const std::vector<double> radii = largest <= 10 * rounding
                                          ? std::vector(result.poles.size(), largest)
                                          : cover_needs(result, {at, needs}, progress);
    for (std::size_t i = 0; i < radii.size(); ++i) {
      band.radii[i * channels + c] = kBandHeadroom * radii[i] + rounding;
    }
  }
  result.band = std::move(band);
  return result;
}

}  // namespace splinecast
