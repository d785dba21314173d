#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "filter/channels.hpp"
#include "filter/harmonics.hpp"
#include "filter/noise.hpp"
#include "filter/trend.hpp"

// Smoothed noise leaves a plateau in the spectrum, between the shape's own fall and the
// instrument's. Other things do too, so the plateau must also be random in the spectrum, which a
// knurl is not, and even over the grid, which dents are not.

namespace splinecast {
namespace {

/// The power may fall this far over an octave of a plateau. That of terrain falls by 4 or more.
constexpr double kPlateauFall = 2.4;
/// The power of this many coefficients is known to 18%, so chance lifts it by less than the rise.
constexpr double kFewestInRing = 60, kPlateauRise = 1.6;
/// The strength of noise may vary over the grid by this share of its mean, as a standard deviation.
constexpr double kStrengthVariation = 0.2;

/// The evenness of Gaussian values, and how far chance takes that of `count` independent ones from
/// it: three standard deviations. By the delta method, the variance is (4e - 6e²) / count.
constexpr double kGaussianEvenness = 2 / std::numbers::pi;
double chance_in_evenness(double count) {
  return 3 * std::sqrt(kGaussianEvenness * (4 - 6 * kGaussianEvenness) / count);
}

struct Moments {
  double count = 0, sizes = 0, squares = 0;

  void add(double value) {
    count += 1;
    sizes += std::abs(value);
    squares += value * value;
  }
  double power() const { return squares / count; }
  /// 2 / π for Gaussian values: less where a few hold most of the power, and more for a wave.
  double evenness() const { return sizes * sizes / (count * squares); }
};

/// Calls `visit(ring, coefficient)`. Ring r holds the squared frequencies from 2^-r to twice that,
/// so it is half an octave wide.
template <class Visit>
void for_each_in_rings(Array& harmonics, const Layout& layout, const Visit& visit) {
  std::array<std::vector<double>, 2> squares;
  for (std::size_t a = 0; a < 2; ++a) {
    for (std::size_t i = 0; i < harmonics.shape[a]; ++i) {
      squares[a].push_back(
          std::pow(harmonic_frequency(i, harmonics.shape[a], layout.closed(a)), 2));
    }
  }
  double* value = harmonics.values.data();
  for (const double u : squares[0]) {
    std::size_t ring = 63;
    double edge = 0x1p-62;
    for (const double v : squares[1]) {
      for (; u + v >= edge; edge *= 2) --ring;
      visit(ring, *value++);
    }
  }
}

/// Whether all that lies in the first `rings` is spread over the valid cells as Gaussian noise is.
bool is_gaussian_field(Array harmonics, const Array& values, const Layout& layout,
                       std::span<const Moments> rings) {
  const std::size_t ring = rings.size() - 1;
  for_each_in_rings(harmonics, layout, [ring](std::size_t own, double& value) {
    if (own > ring) value = 0;
  });
  from_harmonics(harmonics, layout);
  Moments cells;
  for (std::size_t i = 0; i < harmonics.values.size(); ++i) {
    if (is_measured(values, layout, i)) cells.add(harmonics.values[i]);
  }
  // Neighbours are correlated, so the cells count for (Σp)² / Σp² values, over the coefficients'
  // powers p (Satterthwaite).
  double sum = 0, squares = 0;
  for (const Moments& own : rings) {
    sum += own.squares;
    squares += own.count > 0 ? own.squares * own.power() : 0;
  }
  const double chance = chance_in_evenness(measured_share(values, layout) * sum * sum / squares);
  const double uneven = kGaussianEvenness / (1 + kStrengthVariation * kStrengthVariation);
  return cells.evenness() > uneven - chance && cells.evenness() < kGaussianEvenness + chance;
}

}  // namespace

double correlated_noise(const Array& values, std::size_t channel, const Layout& layout,
                        double white) {
  if (values.shape.size() != 2) return 0;
  Array harmonics = detrended_harmonics(values, channel, layout, Trend::Detail::fine);
  std::array<Moments, 64> rings{};
  for_each_in_rings(harmonics, layout,
                    [&](std::size_t ring, double value) { rings[ring].add(value); });
  // The trend has taken the power below about 1 / (2 √n) along an axis of n cells.
  const auto lowest =
      static_cast<std::size_t>(std::lround(std::log2(4.0 * std::ranges::min(values.shape))));
  for (std::size_t ring = lowest; ring >= 5; --ring) {
    const std::array plateau{rings[ring], rings[ring - 1], rings[ring - 2]};
    const auto belongs = [&](const Moments& own) {
      return own.count >= kFewestInRing &&
             own.evenness() > kGaussianEvenness - chance_in_evenness(kFewestInRing) &&
             own.power() > 2 * white * white && own.power() * kPlateauFall > plateau[0].power() &&
             own.power() < kPlateauRise * plateau[0].power();
    };
    if (!std::ranges::all_of(plateau, belongs)) continue;
    if (!is_gaussian_field(std::move(harmonics), values, layout, std::span(rings).first(ring + 1)))
      return 0;
    return std::sqrt(std::max(plateau[0].power(), plateau[1].power()) /
                     measured_share(values, layout));
  }
  return 0;
}

}  // namespace splinecast
