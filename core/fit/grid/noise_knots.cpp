#include "fit/grid/noise_knots.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <utility>

#include "fit/search/adapt.hpp"
#include "fit/search/free_knots.hpp"
#include "spline/rows_simd.hpp"
#include "spline/statistics.hpp"

namespace splinecast::engine {
namespace {

/// What one axis's knots must fit: the data with its other axes reduced to a few columns, scaled so
/// that sums of squares, and white noise, are those of the whole.
struct Profile {
  Sites sites;
  /// One axis; the columns are its channels.
  Array values;
};

/// Applies `reduce(array, axis)` along every other axis, and lays what is left out as a profile.
template <class Reduce>
Profile reduced_profile(const Array& data, const KnotSpace& space, std::size_t axis,
                        const Reduce& reduce) {
  Array reduced;
  const Array* current = &data;
  for (std::size_t a = 0; a < data.shape.size(); ++a) {
    if (a == axis) continue;
    reduced = reduce(*current, a);
    current = &reduced;
  }
  const std::size_t length = data.shape[axis], inner = current->stride(axis) * data.channels;
  Profile profile{space.along[axis].sites(), Array({length}, current->values.size() / length)};
  for (std::size_t run = 0; run * inner < current->values.size(); ++run) {
    std::copy_n(&current->values[run * inner], inner,
                profile.values.cell(run % length) + run / length * inner);
  }
  return profile;
}

/// Neighbouring sites merged, so that about `count` remain. They no longer reach the domain's ends.
Profile binned(Profile profile, std::size_t count) {
  const std::size_t length = profile.sites.at.size();
  if (length < 2 * count) return profile;
  const double scale = std::sqrt(static_cast<double>(length) / static_cast<double>(count));
  Stencil means{count, 1, {}, {}};
  std::vector<double> centres(count);
  for (std::size_t bin = 0; bin < count; ++bin) {
    const std::size_t begin = bin * length / count, end = (bin + 1) * length / count;
    for (std::size_t i = begin; i < end; ++i) {
      means.first.push_back(bin);
      means.weights.push_back(scale / static_cast<double>(end - begin));
      centres[bin] += profile.sites.at[i] / static_cast<double>(end - begin);
    }
  }
  return {{centres, profile.sites.periodic}, multiply_transposed(means, profile.values, 0)};
}

/// The sum of the squared misses of a profile's least-squares `net`.
double squares_left(const Profile& profile, const AxisBasis& basis, const Array& net) {
  Array miss = multiply(basis.values, net, 0);
  add_scaled(miss, -1, profile.values);
  return inner_product(miss.values, miss.values);
}

/// Weights on poles `knot` - degree - 1 to `knot` whose sum is the jump of the highest derivative
/// at that simple inner knot, up to a factor. The spline does without the knot where the sum is
/// zero.
std::vector<double> knot_jump(const Axis& axis, std::size_t knot) {
  const std::vector<double>& t = axis.knots;
  const std::size_t order = axis.order();
  const double scale = t[knot + 1] - t[knot - 1];
  std::vector<double> weights(order + 1);
  double greatest = 0;
  for (std::size_t k = 0; k <= order; ++k) {
    // The knot's coefficient in the divided difference that defines the basis function.
    const std::size_t pole = knot - order + k;
    double weight = (t[pole + order] - t[pole]) / scale;
    for (std::size_t l = pole; l <= pole + order; ++l) {
      if (l != knot) weight *= scale / (t[knot] - t[l]);
    }
    weights[k] = weight;
    greatest = std::max(greatest, std::abs(weight));
  }
  for (double& weight : weights) weight /= greatest;
  return weights;
}

/// What the sum of squares would grow by without each inner knot: |jᵀc|² / (jᵀG⁻¹j), for the knot's
/// jump j, the poles c and the normal matrix G. G⁻¹ decays so fast that knots far enough apart
/// share one solve.
std::vector<double> removal_costs(const AxisBasis& basis, const Array& net) {
  const Axis& axis = basis.axis;
  const std::size_t order = axis.order(), inner = axis.size() - order, poles = axis.free_size();
  const std::size_t apart = 3 * order, shared = axis.periodic ? inner / apart * apart : inner;
  const auto column = [&](std::size_t i) { return i < shared ? i % apart : apart + i - shared; };
  Array probes({poles}, apart + inner - shared);
  std::vector<std::vector<double>> jumps;
  for (std::size_t i = 0; i < inner; ++i) {
    std::vector<double> jump = knot_jump(axis, order + i);
    double size = 0;
    for (std::size_t k = 0; k <= order; ++k) {
      size += jump[k] * jump[k] / (axis.knots[i + k + order] - axis.knots[i + k]);
    }
    for (std::size_t k = 0; k <= order; ++k) {
      probes.cell((i + k) % poles)[column(i)] += jump[k] /= std::sqrt(size);
    }
    jumps.push_back(std::move(jump));
  }
  basis.solve(probes, 0);

  std::vector<double> costs, sums;
  for (std::size_t i = 0; i < inner; ++i) {
    double variance = 0;
    sums.assign(net.channels, 0);
    for (std::size_t k = 0; k <= order; ++k) {
      const double* pole = net.cell((i + k) % poles);
      for (std::size_t c = 0; c < sums.size(); ++c) sums[c] += jumps[i][k] * pole[c];
      variance += jumps[i][k] * probes.cell((i + k) % poles)[column(i)];
    }
    const double squares = std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
    costs.push_back(variance > 0 ? squares / variance : INFINITY);
  }
  return costs;
}

/// A fit of a profile, whose score is its sum of squares plus a price for each knot.
class PricedCandidate : public Candidate {
 public:
  PricedCandidate(const Profile& profile, const KnotSpace& line, Breakpoints ends, double price,
                  const Progress& progress)
      : Candidate(line, {std::move(ends)}),
        profile_(profile),
        price_(price),
        progress_(progress),
        basis_(line.axes(knots)[0], profile.sites) {
    solve();
  }

  Ptr refit(Knots other) const override {
    return std::make_shared<PricedCandidate>(profile_, space, other[0], price_, progress_);
  }

  Ptr resized(const SpanCounts& counts) const override {
    if (space.along[0].uniform() || counts >= spans()) return Candidate::resized(counts);
    const Breakpoints ends = pruned(spans()[0] - counts[0], INFINITY);
    Ptr& smaller = smaller_[ends.size()];
    return smaller ? smaller : smaller = refit({ends});
  }

  void optimise() override {
    if (space.along[0].uniform() || std::exchange(optimised_, true)) return;
    // Plain squares need no metric, so any number of columns can pass for one channel.
    auto numbers = std::make_shared<Array>(std::vector{profile_.values.values.size()}, 1);
    numbers->values = profile_.values.values;
    optimise_knots(space, {profile_.sites}, Observations(numbers), knots, net, 1, progress_);
    basis_ = {space.axes(knots)[0], profile_.sites};
    solve();
  }

  void minimax(double) override {}
  void verify(double) override {}

  /// The breakpoints without up to `most` of the cheapest knots that cost no more than `limit`. No
  /// two of them share a pole, so that their costs add up.
  Breakpoints pruned(std::size_t most, double limit) const {
    // The ranking holds for about one knot in so many; then those that are left need a new one.
    constexpr std::size_t kBatch = 8;
    Breakpoints ends = knots[0];
    most = std::min({most, ends.size() / kBatch + 1, spans()[0] - space.along[0].fewest_spans()});
    const std::vector<double> costs = removal_costs(basis_, net);
    std::vector<std::size_t> cheapest(costs.size());
    std::iota(cheapest.begin(), cheapest.end(), 0);
    std::ranges::stable_sort(cheapest, {}, [&](std::size_t i) { return costs[i]; });
    cheapest.resize(std::min(cheapest.size(), 2 * most));
    const auto reach = static_cast<std::size_t>(basis_.axis.degree);
    std::vector<bool> touched(costs.size());
    for (const std::size_t i : cheapest) {
      if (most == 0 || costs[i] > limit) break;
      if (touched[i]) continue;
      for (std::size_t k = i - std::min(i, reach); k <= i + reach && k < costs.size(); ++k)
        touched[k] = true;
      ends[i + 1] = -1;
      --most;
    }
    std::erase(ends, -1);
    return ends;
  }

 private:
  void solve() {
    advance(progress_, "placing knots", 0);
    net = basis_.project(profile_.values, 0);
    estimate = squares_left(profile_, basis_, net) + price_ * static_cast<double>(knots[0].size());
    // Under noise, a span's misses do not tell whether it needs knots. One that is longer than its
    // neighbours is taken to err more, so that equidistribution evens out ragged knots.
    const Breakpoints& ends = knots[0];
    std::vector<double> sizes(spans()[0]);
    const auto width = [&](std::size_t j) { return ends[j + 1] - ends[j]; };
    for (std::size_t j = 0; j < sizes.size(); ++j) {
      const double beside = width(j > 0 ? j - 1 : j) * width(std::min(j + 1, sizes.size() - 1));
      sizes[j] = std::pow(std::cbrt(width(j) * width(j) / beside), basis_.axis.order());
    }
    errors = {{ends, sizes}};
  }

  const Profile& profile_;
  double price_;
  const Progress& progress_;
  AxisBasis basis_;
  bool optimised_ = false;
  /// What pruning has given, by its number of knots: several sizes that are asked for lead to one.
  mutable std::map<std::size_t, Ptr> smaller_;
};

}  // namespace

Axis axis_within(const Array& data, const KnotSpace& space, std::size_t a, double budget,
                 const Progress& progress) {
  // Sums of lines with random signs keep every sum of squares on average.
  const Profile sketch = reduced_profile(data, space, a, [&](const Array& array, std::size_t b) {
    const std::size_t length = array.shape[b];
    Stencil sums{std::min<std::size_t>(length, data.shape.size() == 2 ? 32 : 8), 1, {}, {}};
    std::minstd_rand engine;  // Its sequence is fixed by the standard.
    for (std::size_t i = 0; i < length; ++i) {
      sums.first.push_back(i * sums.columns / length);
      sums.weights.push_back(engine() % 1024 < 512 ? 1 : -1);
    }
    return multiply_transposed(sums, array, b);
  });
  const KnotSpacing& spacing = space.along[a];
  std::size_t low = spacing.fewest_spans(), high = spacing.most_spans();
  while (low + low / 64 < high) {
    advance(progress, "placing knots", 0);
    const auto spans = static_cast<std::size_t>(std::sqrt(static_cast<double>(low) * high));
    const AxisBasis basis(spacing.axis(spacing.even(spans)), sketch.sites);
    const bool within = squares_left(sketch, basis, basis.project(sketch.values, 0)) <= budget;
    within ? high = spans : low = spans + 1;
  }
  return spacing.axis(spacing.even(spacing.allowed_spans(high)));
}

Axis axis_at_price(const Array& data, const GridBasis& basis, KnotSpace space, std::size_t a,
                   std::size_t spans, double price, bool thorough, const Progress& progress) {
  // On more numbers than this, moving the knots would take longer than all the rest of a fit.
  constexpr std::size_t kMostToOptimise = 200000;
  const auto orthonormal = [&](const Array& array, std::size_t b) {
    // With Bᵀ B = L Lᵀ, L⁻¹ Bᵀ gives the least-squares fit in an orthonormal basis.
    const AxisBasis& along = basis.along[b];
    NetMatrix normal(std::vector{along.axis});
    normal.add({along.values}, 1);
    Array sums = multiply_transposed(along.values, array, b);
    BandedSolver(along.values.columns, cholesky_factor(normal)).solve(sums, b);
    return sums;
  };
  const int degree = space.along[a].degree();
  const Profile profile = binned(reduced_profile(data, space, a, orthonormal), 2 * spans + degree);
  Sites stretched = profile.sites;
  stretched.at.front() = 0;
  if (!stretched.periodic) stretched.at.back() = 1;
  const KnotSpacing spacing(stretched, degree, space.along[a].uniform());
  space.along = {spacing};
  const auto fit = [&](Breakpoints ends) {
    return std::make_shared<PricedCandidate>(profile, space, std::move(ends), price, progress);
  };

  // From below, the loop would not see a fine feature under the noise. So it starts from what is
  // left of a dense net, or from a smaller and smoother one if that is better.
  auto left = fit(spacing.even(spacing.allowed_spans(spans)));
  for (Breakpoints ends; !spacing.uniform() && ends != left->knots[0];) {
    ends = left->knots[0];
    left = fit(left->pruned(spans, price));
  }
  Candidate::Ptr first = left;
  for (std::size_t n = spacing.fewest_spans(); n < left->spans()[0]; n += 1 + n / 12) {
    const Candidate::Ptr smooth = left->Candidate::resized({spacing.allowed_spans(n)});
    if (smooth->score() < first->score()) first = smooth;
  }
  thorough = thorough && profile.values.values.size() <= kMostToOptimise;
  Candidate::Ptr best = adapt_to_noise(first, thorough);
  // A pass moves a knot by under half of a gap, so those that crowd at a corner need several.
  // They go on while one gains a twentieth of what all the knots cost.
  const double least_gain = 0.05 * price * static_cast<double>(best->knots[0].size());
  for (double before = INFINITY; thorough && best->score() < before - least_gain;) {
    before = best->score();
    best = best->refit(best->knots);
    best->optimise();
  }
  return spacing.axis(best->knots[0]);
}

}  // namespace splinecast::engine
